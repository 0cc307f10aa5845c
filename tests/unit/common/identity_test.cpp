#include "common/hit.h"
#include "common/host_identity.h"

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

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
    if (vector.algorithm == KeyAlgorithm::kEdDsa) {
      continue;
    }
    const auto identity = HostIdentity::check(vector.algorithm, vector.key);
    ASSERT_TRUE(identity) << vector.id << ": " << identity.error();
    EXPECT_EQ(Hit::derive(*identity, vector.version).value(), vector.hit) << vector.id;
  }
}

TEST(Hit, VersionOneHasNoneForEcdsa) {
  const auto identity = HostIdentity::check(KeyAlgorithm::kEcdsa, hit_vector("ecdsa-p256").key);
  EXPECT_THAT(error_of(Hit::derive(*identity, HipVersion::kV1)), HasSubstr("HIPv1"));
}

TEST(HostIdentity, RsaTakesTheThreeByteExponentLength) {
  Bytes key{0, 0};
  append(key, hit_vector("rsa-2048").key);
  EXPECT_EQ(HostIdentity::check(KeyAlgorithm::kRsa, key).value().bits(), 2048);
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
