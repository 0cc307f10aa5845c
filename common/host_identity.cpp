#include "common/host_identity.h"

#include <openssl/core_names.h>
#include <openssl/err.h>
#include <openssl/param_build.h>
#include <openssl/rsa.h>

#include <stdexcept>

#include "common/openssl_handle.h"

namespace hipresolve {
namespace {

using ParameterBuilder = Handle<OSSL_PARAM_BLD, OSSL_PARAM_BLD_free>;

constexpr int kSmallestRsaModulus = 512;  // RFC 3110

BigNumber to_number(ByteView bytes) {
  return BigNumber(BN_bin2bn(bytes.data(), static_cast<int>(bytes.size()), nullptr));
}

bool passes_public_check(const char* type, const ParameterBuilder& builder) {
  const Handle<OSSL_PARAM, OSSL_PARAM_free> parameters(OSSL_PARAM_BLD_to_param(builder.get()));
  const OpenSslKeyContext importer(EVP_PKEY_CTX_new_from_name(nullptr, type, nullptr));
  EVP_PKEY* imported = nullptr;
  if (EVP_PKEY_fromdata_init(importer.get()) == 1) {
    EVP_PKEY_fromdata(importer.get(), &imported, EVP_PKEY_PUBLIC_KEY, parameters.get());
  }
  const OpenSslKey key(imported);
  bool passed = false;
  if (key) {
    const OpenSslKeyContext checker(EVP_PKEY_CTX_new_from_pkey(nullptr, key.get(), nullptr));
    // The quick check is complete for the NIST curves, whose cofactor is 1.
    passed = (EVP_PKEY_is_a(key.get(), "EC") == 1 ? EVP_PKEY_public_check_quick(checker.get())
                                                  : EVP_PKEY_public_check(checker.get())) == 1;
  }
  ERR_clear_error();
  return passed;
}

// RFC 3110. OpenSSL's own RSA check runs a primality test, which a hostile zone could use to stall
// the daemon for seconds, so only its arithmetic conditions are applied.
Result<unsigned> check_rsa(ByteView key) {
  ByteReader reader(key);
  std::optional<std::uint16_t> exponent_size = reader.take_u8();
  if (exponent_size == 0) {
    exponent_size = reader.take_u16();
  }
  const auto exponent_bytes = exponent_size ? reader.take(*exponent_size) : std::nullopt;
  if (!exponent_bytes || exponent_bytes->empty() || reader.rest().empty()) {
    return fail("the RSA key's exponent length leaves no exponent or no modulus");
  }
  if (exponent_bytes->front() == 0 || reader.rest().front() == 0) {
    return fail("the RSA key has a leading zero byte, which RFC 3110 forbids");
  }
  const BigNumber exponent = to_number(*exponent_bytes);
  const BigNumber modulus = to_number(reader.rest());
  const int bits = BN_num_bits(modulus.get());
  if (bits < kSmallestRsaModulus || bits > OPENSSL_RSA_MAX_MODULUS_BITS) {
    return fail("the RSA modulus has {} bits; it must have {} to {}", bits, kSmallestRsaModulus,
                OPENSSL_RSA_MAX_MODULUS_BITS);
  }
  if (BN_is_odd(modulus.get()) == 0) {
    return fail("the RSA modulus is even");
  }
  if (BN_is_odd(exponent.get()) == 0 || BN_is_one(exponent.get()) == 1 ||
      BN_cmp(exponent.get(), modulus.get()) >= 0) {
    return fail("the RSA exponent must be odd, above 1 and below the modulus");
  }
  return static_cast<unsigned>(bits);
}

// RFC 2536: T, then Q of 20 bytes, then P, G and Y of 64 + 8T bytes each.
Result<unsigned> check_dsa(ByteView key) {
  constexpr std::size_t kSubgroupSize = 20;
  ByteReader reader(key);
  const std::uint8_t t = *reader.take_u8();
  if (t > 8) {
    return fail("the DSA size parameter T is {}; the limit is 8", t);
  }
  const std::size_t size = 64 + std::size_t{8} * t;
  const std::size_t expected = 1 + kSubgroupSize + 3 * size;
  if (key.size() != expected) {
    return fail("a DSA key with T = {} has {} bytes, not {}", t, expected, key.size());
  }
  const BigNumber q = to_number(*reader.take(kSubgroupSize));
  const BigNumber p = to_number(*reader.take(size));
  const BigNumber g = to_number(*reader.take(size));
  const BigNumber y = to_number(*reader.take(size));
  if (BN_num_bits(q.get()) != 8 * kSubgroupSize || BN_cmp(g.get(), BN_value_one()) <= 0 ||
      BN_cmp(g.get(), p.get()) >= 0) {
    return fail("the DSA key's Q or G is out of range");
  }
  const ParameterBuilder builder(OSSL_PARAM_BLD_new());
  OSSL_PARAM_BLD_push_BN(builder.get(), OSSL_PKEY_PARAM_FFC_Q, q.get());
  OSSL_PARAM_BLD_push_BN(builder.get(), OSSL_PKEY_PARAM_FFC_P, p.get());
  OSSL_PARAM_BLD_push_BN(builder.get(), OSSL_PKEY_PARAM_FFC_G, g.get());
  OSSL_PARAM_BLD_push_BN(builder.get(), OSSL_PKEY_PARAM_PUB_KEY, y.get());
  if (!passes_public_check("DSA", builder)) {
    return fail("the DSA public value is not in the key's group");
  }
  return static_cast<unsigned>(BN_num_bits(p.get()));
}

// RFC 6605: X then Y, and the length tells the curve.
Result<unsigned> check_ecdsa(ByteView key) {
  if (key.size() != 64 && key.size() != 96) {
    return fail("an ECDSA key has 64 bytes (P-256) or 96 (P-384), not {}", key.size());
  }
  const char* curve = key.size() == 64 ? "P-256" : "P-384";
  Bytes point{0x04};
  append(point, key);
  const ParameterBuilder builder(OSSL_PARAM_BLD_new());
  OSSL_PARAM_BLD_push_utf8_string(builder.get(), OSSL_PKEY_PARAM_GROUP_NAME, curve, 0);
  OSSL_PARAM_BLD_push_octet_string(builder.get(), OSSL_PKEY_PARAM_PUB_KEY, point.data(),
                                   point.size());
  if (!passes_public_check("EC", builder)) {
    return fail("the ECDSA point is not on the curve {}", curve);
  }
  return static_cast<unsigned>(key.size() * 4);
}

// RFC 8032 section 5.1.3. OpenSSL takes any 32 bytes as a key, so the point is tested here.
Result<unsigned> check_eddsa(ByteView key) {
  if (key.size() != 32) {
    return fail("an Ed25519 key has 32 bytes, not {}{}", key.size(),
                key.size() == 57 ? " (Ed448 is not supported)" : "");
  }
  const BigNumber p(BN_new());
  const BigNumber y(BN_lebin2bn(key.data(), 32, nullptr));
  BN_set_bit(p.get(), 255);
  BN_sub_word(p.get(), 19);
  BN_clear_bit(y.get(), 255);  // the sign of x
  if (BN_cmp(y.get(), p.get()) >= 0) {
    return fail("the Ed25519 point is not in its canonical form");
  }

  // x^2 = u / v, where u = 121666 (y^2 - 1) and v = 121666 - 121665 y^2.
  const Handle<BN_CTX, BN_CTX_free> context(BN_CTX_new());
  const auto product = [&](const BigNumber& left, const BigNumber& right) {
    BigNumber result(BN_new());
    if (BN_mod_mul(result.get(), left.get(), right.get(), p.get(), context.get()) != 1) {
      throw std::runtime_error("OpenSSL cannot multiply");
    }
    return result;
  };
  const BigNumber y_squared = product(y, y);
  const BigNumber u(BN_dup(y_squared.get()));
  BN_sub_word(u.get(), 1);
  BN_mul_word(u.get(), 121666);
  const BigNumber v(BN_dup(y_squared.get()));
  BN_sub(v.get(), v.get(), u.get());
  const int is_square = BN_kronecker(product(u, v).get(), p.get(), context.get());
  if (is_square < 0) {
    return fail("the Ed25519 point is not on the curve");
  }
  // The eight points of small order are those with x = 0, y = 0 or x^2 + y^2 = 0.
  const BigNumber sum = product(y_squared, v);
  BN_add(sum.get(), sum.get(), u.get());
  if (is_square == 0 || BN_is_zero(product(sum, y).get()) == 1) {
    return fail("the Ed25519 point has a small order, so anyone can sign for it");
  }
  return 255U;
}

Result<unsigned> check_key(KeyAlgorithm algorithm, ByteView key) {
  if (key.empty()) {
    return fail("the public key is empty");
  }
  switch (algorithm) {
    case KeyAlgorithm::kDsa:
      return check_dsa(key);
    case KeyAlgorithm::kRsa:
      return check_rsa(key);
    case KeyAlgorithm::kEcdsa:
      return check_ecdsa(key);
    case KeyAlgorithm::kEdDsa:
      return check_eddsa(key);
    default:
      return fail("public key algorithm {} is unknown", static_cast<int>(algorithm));
  }
}

}  // namespace

std::string_view name_of(KeyAlgorithm algorithm) {
  switch (algorithm) {
    case KeyAlgorithm::kDsa:
      return "DSA";
    case KeyAlgorithm::kRsa:
      return "RSA";
    case KeyAlgorithm::kEcdsa:
      return "ECDSA";
    case KeyAlgorithm::kEdDsa:
      return "EdDSA";
  }
  return "unknown";
}

Result<HostIdentity> HostIdentity::check(KeyAlgorithm algorithm, ByteView key) {
  return check_key(algorithm, key).map([&](unsigned bits) {
    return HostIdentity(algorithm, key, bits);
  });
}

}  // namespace hipresolve
