// Carries keys between ECC KEY records, OpenSSL and HIP.
#pragma once

#include <openssl/types.h>

#include "cli/ecckey/verified_key.h"
#include "common/host_identity.h"

namespace hipresolve::ecckey {

// A record holds only W coordinates, so its readers may arrive at the opposite points.
struct Conversion {
  KeyRecord record;
  VerifiedKey as_read;
  bool negates_generator;
  bool negates_key;
};

Result<Conversion> convert_key(const EVP_PKEY& key);

// OpenSSL's name for the curve. The sign of G, which the record cannot hold, is left aside.
std::optional<std::string> curve_name_of(const VerifiedKey& key);

enum class Sign { kPositive, kNegative };

// The ECDSA identity for Y or -Y. Only P-256 and P-384 have one.
Result<HostIdentity> host_identity_of(const VerifiedKey& key, Sign sign);

}  // namespace hipresolve::ecckey
