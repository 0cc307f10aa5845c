#include "cli/probe/signature.h"

#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/err.h>
#include <openssl/param_build.h>
#include <openssl/rsa.h>

#include <array>
#include <stdexcept>

#include "cli/probe/greeting.h"
#include "common/openssl_handle.h"

namespace hipresolve::probe {
namespace {

using Verified = std::optional<std::vector<Deviation>>;

constexpr std::size_t kDsaSubgroupSize = 20;

BigNumber number_from(ByteView bytes) {
  return BigNumber(BN_bin2bn(bytes.data(), static_cast<int>(bytes.size()), nullptr));
}

// Gathers a public key's parts for OpenSSL, which reads them only at the end.
class KeyImport {
 public:
  KeyImport& number(const char* name, ByteView bytes) {
    OSSL_PARAM_BLD_push_BN(builder_.get(), name, numbers_.emplace_back(number_from(bytes)).get());
    return *this;
  }
  KeyImport& point(ByteView bytes) {
    OSSL_PARAM_BLD_push_octet_string(builder_.get(), OSSL_PKEY_PARAM_PUB_KEY, bytes.data(),
                                     bytes.size());
    return *this;
  }
  KeyImport& curve(const char* name) {
    OSSL_PARAM_BLD_push_utf8_string(builder_.get(), OSSL_PKEY_PARAM_GROUP_NAME, name, 0);
    return *this;
  }
  OpenSslKey as(const char* type) {
    const Handle<OSSL_PARAM, OSSL_PARAM_free> parts(OSSL_PARAM_BLD_to_param(builder_.get()));
    const OpenSslKeyContext context(EVP_PKEY_CTX_new_from_name(nullptr, type, nullptr));
    EVP_PKEY* key = nullptr;
    if (EVP_PKEY_fromdata_init(context.get()) != 1 ||
        EVP_PKEY_fromdata(context.get(), &key, EVP_PKEY_PUBLIC_KEY, parts.get()) != 1) {
      throw std::runtime_error(fmt::format("OpenSSL cannot load a public {} key", type));
    }
    return OpenSslKey(key);
  }

 private:
  Handle<OSSL_PARAM_BLD, OSSL_PARAM_BLD_free> builder_{OSSL_PARAM_BLD_new()};
  std::vector<BigNumber> numbers_;
};

Bytes digest_of(const R1& r1, const EVP_MD* hash) {
  // SHAKE128 has no size of its own.
  const bool extendable = (EVP_MD_get_flags(hash) & EVP_MD_FLAG_XOF) != 0;
  Bytes digest(extendable ? 32 : EVP_MD_get_size(hash));
  const Handle<EVP_MD_CTX, EVP_MD_CTX_free> context(EVP_MD_CTX_new());
  if (EVP_DigestInit(context.get(), hash) != 1 ||
      EVP_DigestUpdate(context.get(), r1.signed_part.data(), r1.signed_part.size()) != 1 ||
      (extendable ? EVP_DigestFinalXOF(context.get(), digest.data(), digest.size())
                  : EVP_DigestFinal(context.get(), digest.data(), nullptr)) != 1) {
    throw std::runtime_error("OpenSSL cannot compute a digest");
  }
  return digest;
}

// With RSA and no `pss_hash`, this is PKCS #1 v1.5, and `digest` is the whole DigestInfo.
bool signs_digest(const OpenSslKey& key, ByteView signature, ByteView digest,
                  const EVP_MD* pss_hash = nullptr) {
  const OpenSslKeyContext context(EVP_PKEY_CTX_new_from_pkey(nullptr, key.get(), nullptr));
  if (EVP_PKEY_verify_init(context.get()) != 1) {
    return false;
  }
  if (pss_hash != nullptr) {
    EVP_PKEY_CTX_set_rsa_padding(context.get(), RSA_PKCS1_PSS_PADDING);
    EVP_PKEY_CTX_set_signature_md(context.get(), pss_hash);
    EVP_PKEY_CTX_set_rsa_pss_saltlen(context.get(), RSA_PSS_SALTLEN_AUTO);
  }
  return EVP_PKEY_verify(context.get(), signature.data(), signature.size(), digest.data(),
                         digest.size()) == 1;
}

// DSA and ECDSA signatures are r and s side by side in HIP, and have one DER form in OpenSSL.
Bytes der_of_pair(ByteView pair) {
  const Handle<ECDSA_SIG, ECDSA_SIG_free> numbers(ECDSA_SIG_new());
  ECDSA_SIG_set0(numbers.get(), number_from(pair.first(pair.size() / 2)).release(),
                 number_from(pair.last(pair.size() / 2)).release());
  Bytes der(i2d_ECDSA_SIG(numbers.get(), nullptr));
  std::uint8_t* end = der.data();
  i2d_ECDSA_SIG(numbers.get(), &end);
  return der;
}

// A DigestInfo that names SHA-1, whose lengths are those of a digest of `stated_size` bytes.
Bytes labelled_as_sha1(ByteView digest, std::uint8_t stated_size) {
  constexpr std::array<std::uint8_t, 11> kSha1{0x30, 0x09, 0x06, 0x05, 0x2B, 0x0E,
                                               0x03, 0x02, 0x1A, 0x05, 0x00};
  Bytes info{0x30, static_cast<std::uint8_t>(kSha1.size() + 2 + stated_size)};
  append(info, kSha1);
  append(info, std::array<std::uint8_t, 2>{0x04, stated_size});
  append(info, digest);
  return info;
}

Verified verified_if(bool holds, std::vector<Deviation> deviations = {}) {
  return holds ? Verified(std::move(deviations)) : std::nullopt;
}

Verified verify_rsa(const R1& r1, const HostIdentity& identity) {
  ByteReader reader(identity.key());
  const std::uint8_t short_size = *reader.take_u8();
  const ByteView exponent = *reader.take(short_size != 0 ? short_size : *reader.take_u16());
  const OpenSslKey key = KeyImport()
                             .number(OSSL_PKEY_PARAM_RSA_E, exponent)
                             .number(OSSL_PKEY_PARAM_RSA_N, reader.rest())
                             .as("RSA");
  if (is_hipv1(r1.header.sender)) {
    return verified_if(
        signs_digest(key, r1.signature, labelled_as_sha1(digest_of(r1, EVP_sha1()), 20)));
  }
  const Bytes digest = digest_of(r1, EVP_sha256());
  if (signs_digest(key, r1.signature, digest, EVP_sha256())) {
    return verified_if(true);
  }
  // OpenHIP has SHA-1's lengths when it is built with OpenSSL 3, and the true ones with 1.1.
  return verified_if(signs_digest(key, r1.signature, labelled_as_sha1(digest, 20)) ||
                         signs_digest(key, r1.signature, labelled_as_sha1(digest, 32)),
                     {kMislabelledRsaDigest});
}

// RFC 2536: the key is T, Q, P, G and Y; the signature is T, r and s.
Verified verify_dsa(const R1& r1, const HostIdentity& identity) {
  if (r1.signature.size() != 1 + 2 * kDsaSubgroupSize) {
    return std::nullopt;
  }
  const ByteView large = identity.key().subspan(1 + kDsaSubgroupSize);
  const std::size_t size = large.size() / 3;
  const OpenSslKey key =
      KeyImport()
          .number(OSSL_PKEY_PARAM_FFC_Q, identity.key().subspan(1, kDsaSubgroupSize))
          .number(OSSL_PKEY_PARAM_FFC_P, large.first(size))
          .number(OSSL_PKEY_PARAM_FFC_G, large.subspan(size, size))
          .number(OSSL_PKEY_PARAM_PUB_KEY, large.last(size))
          .as("DSA");
  const Bytes digest = digest_of(r1, is_hipv1(r1.header.sender) ? EVP_sha1() : EVP_sha256());
  return verified_if(signs_digest(key, der_of_pair(ByteView(r1.signature).subspan(1)), digest));
}

Verified verify_ecdsa(const R1& r1, const HostIdentity& identity) {
  if (r1.signature.size() != identity.key().size()) {
    return std::nullopt;
  }
  const Bytes field = standard_key_field(identity);
  const OpenSslKey key = KeyImport()
                             .curve(identity.bits() == 256 ? "P-256" : "P-384")
                             .point(ByteView(field).subspan(2))
                             .as("EC");
  const Bytes signature = der_of_pair(r1.signature);
  if (suite_of(r1.header.sender) == HitSuite::kSha384) {
    return verified_if(signs_digest(key, signature, digest_of(r1, EVP_sha384())));
  }
  Bytes digest = digest_of(r1, EVP_sha256());
  digest.resize(identity.bits() / 8);  // OpenHIP fills it up with zeros
  return verified_if(signs_digest(key, signature, digest), {kEcdsaWithSha256});
}

Verified verify_eddsa(const R1& r1, const HostIdentity& identity) {
  const OpenSslKey key = KeyImport().point(identity.key()).as("ED25519");
  const auto signs = [&](ByteView message) {
    const Handle<EVP_MD_CTX, EVP_MD_CTX_free> context(EVP_MD_CTX_new());
    return EVP_DigestVerifyInit(context.get(), nullptr, nullptr, nullptr, key.get()) == 1 &&
           EVP_DigestVerify(context.get(), r1.signature.data(), r1.signature.size(), message.data(),
                            message.size()) == 1;
  };
  if (signs(r1.signed_part)) {
    return verified_if(true);
  }
  const bool sha256 = suite_of(r1.header.sender) == HitSuite::kSha256;
  return verified_if(signs(digest_of(r1, sha256 ? EVP_sha256() : EVP_shake128())),
                     {kPrehashedEdDsa});
}

}  // namespace

std::optional<std::vector<Deviation>> verify_signature(const R1& r1, const HostIdentity& key) {
  Verified verified;
  switch (key.algorithm()) {
    case KeyAlgorithm::kRsa:
      verified = verify_rsa(r1, key);
      break;
    case KeyAlgorithm::kDsa:
      verified = verify_dsa(r1, key);
      break;
    case KeyAlgorithm::kEcdsa:
      verified = verify_ecdsa(r1, key);
      break;
    case KeyAlgorithm::kEdDsa:
      verified = verify_eddsa(r1, key);
      break;
  }
  ERR_clear_error();
  return verified;
}

}  // namespace hipresolve::probe
