#include "common/hip_record.h"

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include "tests/unit/vectors.h"

namespace hipresolve {
namespace {

using testing::HasSubstr;

std::string record_error(std::string_view rdata) { return error_of(HipRecord::decode(hex(rdata))); }

TEST(HipRecord, DecodesEachFieldAndKeepsServerOrder) {
  const HipRecord record = HipRecord::decode(hex("02020003AABB010203016200016100")).value();
  EXPECT_EQ(record.algorithm, KeyAlgorithm::kRsa);
  EXPECT_EQ(record.hit, hex("AABB"));
  EXPECT_EQ(record.public_key, hex("010203"));
  EXPECT_THAT(record.rendezvous_servers, testing::ElementsAre(name("b"), name("a")));
}

TEST(HipRecord, BadLengthsAreNamed) {
  EXPECT_THAT(record_error("100200"), HasSubstr("4-byte header"));
  EXPECT_THAT(record_error("00020001AA"), HasSubstr("HIT length is 0"));
  EXPECT_THAT(record_error("01020000AA"), HasSubstr("public key length is 0"));
  EXPECT_THAT(record_error("10020001AA"), HasSubstr("HIT length is 16, but only 1"));
  EXPECT_THAT(record_error("01020100AABB"), HasSubstr("key length is 256, but only 1"));
}

TEST(HipRecord, CompressedServerNameIsAnError) {
  EXPECT_THAT(record_error("01020001AABB0161C00C"), HasSubstr("compressed"));
}

TEST(HipRecord, TrailingBytesAreAnError) {
  EXPECT_THAT(record_error("01020001AABB0161000561"), HasSubstr("2 trailing bytes"));
  EXPECT_THAT(record_error("01020001AABB0161"), HasSubstr("without a root label"));
  EXPECT_THAT(record_error("01020001AABB00"), HasSubstr("the name is empty"));
}

TEST(HipRecord, RefusesToEncodeWhatCannotFit) {
  const HipRecord record{KeyAlgorithm::kRsa, Bytes(16), Bytes(65530)};
  EXPECT_THAT(error_of(record.encode()), HasSubstr("the limit is 65535"));
}

RC_GTEST_PROP(HipRecord, SurvivesARoundTrip, (std::uint8_t algorithm)) {
  HipRecord record{KeyAlgorithm{algorithm}, *rc::gen::nonEmpty<Bytes>(),
                   *rc::gen::nonEmpty<Bytes>()};
  for (const unsigned number : *rc::gen::arbitrary<std::vector<unsigned>>()) {
    record.rendezvous_servers.push_back(name(fmt::format("rvs{}.example", number)));
  }
  RC_ASSERT(HipRecord::decode(record.encode().value()).value() == record);
}

}  // namespace
}  // namespace hipresolve
