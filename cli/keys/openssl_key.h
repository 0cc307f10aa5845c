// Keys as OpenSSL holds them: read from PEM or DER, and turned into Host Identities.
#pragma once

#include <vector>

#include "common/host_identity.h"
#include "common/openssl_handle.h"

namespace hipresolve::keys {

// The distinct keys of a file, public or private. No error quotes the file's content.
Result<std::vector<OpenSslKey>> decode_keys(ByteView content);

Result<HostIdentity> identity_of(const EVP_PKEY& key);

}  // namespace hipresolve::keys
