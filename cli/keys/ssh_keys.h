// The public keys in OpenSSH's and PuTTY's files. A private key file holds its public half in the
// clear, even under a passphrase, and nothing else of it is looked at.
#pragma once

#include "cli/keys/key_file.h"

namespace hipresolve::keys {

// From .pub files, certificates, authorized_keys, known_hosts, RFC 4716 and private key files.
std::vector<StoredIdentity> find_ssh_keys(std::string_view text);

}  // namespace hipresolve::keys
