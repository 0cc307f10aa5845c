#include "cli/keys/key_fields.h"

#include <algorithm>

namespace hipresolve::keys {
namespace {

bool append_number(Bytes& out, const BIGNUM& number, int size) {
  Bytes digits(size);
  const bool fits = BN_bn2binpad(&number, digits.data(), size) == size;
  append(out, digits);
  return fits;
}

}  // namespace

// RFC 3110.
Result<HostIdentity> rsa_identity(const BIGNUM& modulus, const BIGNUM& exponent) {
  const int exponent_size = BN_num_bytes(&exponent);
  if (exponent_size == 0 || exponent_size > UINT16_MAX) {
    return fail("the RSA exponent has {} bytes", exponent_size);
  }
  Bytes key;
  if (exponent_size > UINT8_MAX) {
    key.push_back(0);
    append_u16(key, static_cast<std::uint16_t>(exponent_size));
  } else {
    key.push_back(static_cast<std::uint8_t>(exponent_size));
  }
  append_number(key, exponent, exponent_size);
  append_number(key, modulus, BN_num_bytes(&modulus));
  return HostIdentity::check(KeyAlgorithm::kRsa, key);
}

// RFC 2536.
Result<HostIdentity> dsa_identity(const BIGNUM& p, const BIGNUM& q, const BIGNUM& g,
                                  const BIGNUM& y) {
  if (BN_num_bits(&p) > 1024 || BN_num_bits(&q) != 160) {
    return fail("a HIP record holds DSA keys of up to 1024 bits with a 160-bit Q, not {} and {}",
                BN_num_bits(&p), BN_num_bits(&q));
  }
  const int t = std::max(0, (BN_num_bytes(&p) - 64 + 7) / 8);
  const int size = 64 + 8 * t;
  Bytes key{static_cast<std::uint8_t>(t)};
  if (!append_number(key, q, 20) || !append_number(key, p, size) || !append_number(key, g, size) ||
      !append_number(key, y, size)) {
    return fail("the DSA key's G or public value is larger than its P");
  }
  return HostIdentity::check(KeyAlgorithm::kDsa, key);
}

}  // namespace hipresolve::keys
