// Turns a key as OpenSSL holds it into a Host Identity.
#pragma once

#include "common/host_identity.h"
#include "common/openssl_handle.h"

namespace hipresolve::keys {

Result<HostIdentity> identity_of(const EVP_PKEY& key);

}  // namespace hipresolve::keys
