// Lays the numbers of a public key out as the HIP record carries them.
#pragma once

#include <openssl/bn.h>

#include "common/host_identity.h"

namespace hipresolve::keys {

Result<HostIdentity> rsa_identity(const BIGNUM& modulus, const BIGNUM& exponent);
Result<HostIdentity> dsa_identity(const BIGNUM& p, const BIGNUM& q, const BIGNUM& g,
                                  const BIGNUM& y);

}  // namespace hipresolve::keys
