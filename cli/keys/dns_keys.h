// The public keys of DNSKEY and KEY records, as dnssec-keygen and dig write them.
#pragma once

#include "cli/keys/key_file.h"

namespace hipresolve::keys {

std::vector<StoredIdentity> find_dns_keys(std::string_view text);

}  // namespace hipresolve::keys
