#include "cli/keys/openssl_key.h"

#include <openssl/core_names.h>
#include <openssl/obj_mac.h>

#include <array>

#include "cli/keys/key_fields.h"

namespace hipresolve::keys {
namespace {

// Null where the key lacks the number.
BigNumber number_of(const EVP_PKEY& key, const char* name) {
  BIGNUM* number = nullptr;
  EVP_PKEY_get_bn_param(&key, name, &number);
  return BigNumber(number);
}

Result<HostIdentity> ecdsa_identity(const EVP_PKEY& key) {
  std::array<char, 64> name{};
  EVP_PKEY_get_group_name(&key, name.data(), name.size(), nullptr);
  const std::string_view curve = name.data();
  if (curve != SN_X9_62_prime256v1 && curve != SN_secp384r1) {
    return fail("HIP takes ECDSA keys on P-256 and P-384, not on {}",
                curve.empty() ? "an unnamed curve" : curve);
  }
  const int size = curve == SN_secp384r1 ? 48 : 32;
  const BigNumber x = number_of(key, OSSL_PKEY_PARAM_EC_PUB_X);
  const BigNumber y = number_of(key, OSSL_PKEY_PARAM_EC_PUB_Y);
  Bytes point(std::size_t{2} * size);
  if (!x || !y || BN_bn2binpad(x.get(), point.data(), size) < 0 ||
      BN_bn2binpad(y.get(), point.data() + size, size) < 0) {
    return fail("the ECDSA key has no public point");
  }
  return HostIdentity::check(KeyAlgorithm::kEcdsa, point);
}

Result<HostIdentity> eddsa_identity(const EVP_PKEY& key) {
  Bytes point(32);
  std::size_t size = point.size();
  if (EVP_PKEY_get_raw_public_key(&key, point.data(), &size) != 1) {
    return fail("the Ed25519 key has no public point");
  }
  return HostIdentity::check(KeyAlgorithm::kEdDsa, point);
}

}  // namespace

Result<HostIdentity> identity_of(const EVP_PKEY& key) {
  const auto is_a = [&](const char* type) { return EVP_PKEY_is_a(&key, type) == 1; };
  if (is_a("EC")) {
    return ecdsa_identity(key);
  }
  if (is_a("ED25519")) {
    return eddsa_identity(key);
  }
  if (is_a("RSA") || is_a("RSA-PSS")) {
    const BigNumber modulus = number_of(key, OSSL_PKEY_PARAM_RSA_N);
    const BigNumber exponent = number_of(key, OSSL_PKEY_PARAM_RSA_E);
    if (modulus && exponent) {
      return rsa_identity(*modulus, *exponent);
    }
  } else if (is_a("DSA")) {
    const BigNumber p = number_of(key, OSSL_PKEY_PARAM_FFC_P);
    const BigNumber q = number_of(key, OSSL_PKEY_PARAM_FFC_Q);
    const BigNumber g = number_of(key, OSSL_PKEY_PARAM_FFC_G);
    const BigNumber y = number_of(key, OSSL_PKEY_PARAM_PUB_KEY);
    if (p && q && g && y) {
      return dsa_identity(*p, *q, *g, *y);
    }
  } else {
    const char* type = EVP_PKEY_get0_type_name(&key);
    return fail("the key is {}; HIP takes RSA, DSA, ECDSA and Ed25519",
                type != nullptr ? type : "of an unknown type");
  }
  return fail("the key lacks some of its public numbers");
}

}  // namespace hipresolve::keys
