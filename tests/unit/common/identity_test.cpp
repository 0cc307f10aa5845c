#include "common/hit.h"
#include "common/host_identity.h"

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include <numeric>

#include "common/cshake.h"
#include "common/openssl_handle.h"
#include "tests/unit/vectors.h"

namespace hipresolve {
namespace {

using testing::HasSubstr;

std::string key_error(KeyAlgorithm algorithm, const Bytes& key) {
  return error_of(HostIdentity::check(algorithm, key));
}

TEST(Hit, MatchesEveryVector) {
  ASSERT_EQ(hit_vectors().size(), 10);
  for (const HitVector& vector : hit_vectors()) {
    const auto identity = HostIdentity::check(vector.algorithm, vector.key);
    ASSERT_TRUE(identity) << vector.id << ": " << identity.error();
    EXPECT_EQ(Hit::derive(*identity, vector.version, vector.hit.bytes()).value(), vector.hit)
        << vector.id;
  }
}

TEST(Hit, VersionOneHasNoneForEcdsa) {
  const auto identity = HostIdentity::check(KeyAlgorithm::kEcdsa, hit_vector("ecdsa-p256").key);
  EXPECT_THAT(error_of(Hit::derive(*identity, HipVersion::kV1)), HasSubstr("HIPv1"));
}

HostIdentity eddsa_identity() {
  return HostIdentity::check(KeyAlgorithm::kEdDsa, hit_vector("ed25519-det").key).value();
}

TEST(Cshake, MatchesTheSamplesOfNist) {
  Bytes input(200);
  std::iota(input.begin(), input.end(), 0);
  const ByteView customization = as_bytes("Email Signature");
  EXPECT_EQ(to_hex(cshake128(ByteView(input).first(4), customization, 32)),
            "C1C36925B6409A04F1B504FCBCA9D82B4017277CB5ED2B2065FC1D3814D5AAF5");
  EXPECT_EQ(to_hex(cshake128(input, customization, 32)),
            "C5221D50E4F822D96A2E8881A961420F294B7B24FE3D2094BAED2C6524CC166B");
  EXPECT_EQ(to_hex(cshake128({}, {}, 16)), "7F9C2BA4E88F827D616045507605853E");
}

TEST(Hit, HierarchyIsReadAndWritten) {
  const Hit& published = hit_vector("ed25519-det").hit;
  EXPECT_EQ(published.hierarchy(), (Hierarchy{16376, 1}));
  EXPECT_EQ(Hit::derive_hierarchical(eddsa_identity(), {16376, 1}).value(), published);
  // The prefix of the example in RFC 9374 section 5.
  EXPECT_THAT(Hit::derive_hierarchical(eddsa_identity(), {10, 20}).value().text(),
              testing::StartsWith("2001:30:280:1405:"));
  EXPECT_FALSE(hit_vector("rsa-2048").hit.hierarchy());
  EXPECT_THAT(error_of(Hit::derive_hierarchical(eddsa_identity(), {1, 16384})), HasSubstr("16383"));
}

TEST(Hit, PublishedHashAndSuiteAreNeverTrusted) {
  const Hit& right = hit_vector("ed25519-det").hit;
  for (std::size_t index = 7; index < 16; ++index) {
    Bytes forged(right.bytes().begin(), right.bytes().end());
    forged[index] ^= 1;
    EXPECT_EQ(Hit::derive(eddsa_identity(), HipVersion::kV2, forged).value(), right);
  }
}

TEST(Hit, OnlyEdDsaIsHierarchical) {
  const HitVector& rsa = hit_vector("rsa-2048");
  const auto identity = HostIdentity::check(rsa.algorithm, rsa.key).value();
  EXPECT_EQ(Hit::derive(identity, HipVersion::kV2, hit_vector("ed25519-det").hit.bytes()).value(),
            rsa.hit);
  EXPECT_THAT(error_of(Hit::derive_hierarchical(identity, {1, 1})), HasSubstr("needs an EdDSA"));
}

// No outside vector exists. PyCryptodome's cSHAKE128 gives this value for the same formula.
TEST(Hit, EdDsaIsFlatWithoutAPublishedHierarchy) {
  for (const Bytes& published : {Bytes(), hex("20010030"), Bytes(16, 0x20)}) {
    EXPECT_EQ(Hit::derive(eddsa_identity(), HipVersion::kV2, published).value().text(),
              "2001:25:365b:e5e3:6a4c:ab93:6ec5:1886");
  }
  EXPECT_THAT(error_of(Hit::derive(eddsa_identity(), HipVersion::kV1)), HasSubstr("HIPv1"));
}

TEST(HostIdentity, EveryEd25519KeyOfOpenSslPasses) {
  for (int round = 0; round < 200; ++round) {
    const OpenSslKey key(EVP_PKEY_Q_keygen(nullptr, nullptr, "ED25519"));
    Bytes point(32);
    std::size_t size = point.size();
    ASSERT_EQ(EVP_PKEY_get_raw_public_key(key.get(), point.data(), &size), 1);
    ASSERT_TRUE(HostIdentity::check(KeyAlgorithm::kEdDsa, point)) << to_hex(point);
  }
}

TEST(HostIdentity, BadEd25519KeysSayWhatIsWrong) {
  const auto error = [](const std::string& digits, char filler = '0', const char* last = "00") {
    return key_error(KeyAlgorithm::kEdDsa,
                     hex(digits + std::string(62 - digits.size(), filler) + last));
  };
  EXPECT_THAT(error("02"), HasSubstr("not on the curve"));
  EXPECT_THAT(error("ED", 'F', "7F"), HasSubstr("canonical"));
  EXPECT_THAT(error("01"), HasSubstr("small order"));
  EXPECT_THAT(error("EC", 'F', "7F"), HasSubstr("small order"));
  EXPECT_THAT(error("00"), HasSubstr("small order"));
  EXPECT_THAT(error("26E8958FC2B227B045C3F489F2EF98F0D5DFAC05D3C63339B13802886D53FC", '0', "05"),
              HasSubstr("small order"));
  EXPECT_THAT(key_error(KeyAlgorithm::kEdDsa, Bytes(57, 1)), HasSubstr("Ed448"));
}

TEST(HostIdentity, RsaTakesTheThreeByteExponentLength) {
  Bytes key{0, 0};
  append(key, hit_vector("rsa-2048").key);
  EXPECT_EQ(HostIdentity::check(KeyAlgorithm::kRsa, key).value().bits(), 2048);
}

TEST(HostIdentity, RsaTakesKeysBeyond4096Bits) {
  Bytes key{1, 3};
  append(key, Bytes(1024, 0xFF));
  EXPECT_EQ(HostIdentity::check(KeyAlgorithm::kRsa, key).value().bits(), 8192);
}

TEST(HostIdentity, BadRsaKeysSayWhatIsWrong) {
  const Bytes good = hit_vector("rsa-1024").key;
  const auto with = [&](std::size_t index, std::uint8_t value) {
    Bytes key = good;
    key.at(index) = value;
    return key_error(KeyAlgorithm::kRsa, key);
  };
  EXPECT_THAT(with(0, 200), HasSubstr("exponent length"));
  EXPECT_THAT(with(1, 0), HasSubstr("leading zero"));
  EXPECT_THAT(with(3, 2), HasSubstr("exponent must be odd"));
  EXPECT_THAT(with(good.size() - 1, 2), HasSubstr("modulus is even"));
  EXPECT_THAT(key_error(KeyAlgorithm::kRsa, hex("0103FFFF")), HasSubstr("has 16 bits"));
  EXPECT_THAT(key_error(KeyAlgorithm::kRsa, hex("0001")), HasSubstr("exponent length"));
  EXPECT_THAT(key_error(KeyAlgorithm::kRsa, Bytes(3000, 1)), HasSubstr("512 to 16384"));
}

TEST(HostIdentity, DsaValueMustBeInItsGroup) {
  Bytes key = hit_vector("dsa-1024").key;
  key.back() ^= 1;
  EXPECT_THAT(key_error(KeyAlgorithm::kDsa, key), HasSubstr("not in the key's group"));
  key.pop_back();
  EXPECT_THAT(key_error(KeyAlgorithm::kDsa, key), HasSubstr("has 405 bytes, not 404"));
  EXPECT_THAT(key_error(KeyAlgorithm::kDsa, hex("09")), HasSubstr("T is 9"));
}

TEST(HostIdentity, EcdsaPointMustBeOnItsCurve) {
  for (const char* id : {"ecdsa-p256", "ecdsa-p384"}) {
    Bytes key = hit_vector(id).key;
    key.back() ^= 1;
    EXPECT_THAT(key_error(KeyAlgorithm::kEcdsa, key), HasSubstr("not on the curve"));
  }
  EXPECT_THAT(key_error(KeyAlgorithm::kEcdsa, Bytes(65, 4)), HasSubstr("not 65"));
}

TEST(HostIdentity, UnknownAlgorithmIsNamed) {
  EXPECT_THAT(key_error(KeyAlgorithm{99}, hex("01")), HasSubstr("algorithm 99 is unknown"));
}

}  // namespace
}  // namespace hipresolve
