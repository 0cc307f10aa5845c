#include "cli/keys/key_file.h"

#include <gmock/gmock.h>

#include "cli/keys/key_fields.h"
#include "common/openssl_handle.h"
#include "posix/files.h"
#include "tests/unit/vectors.h"

// PEM and DER are tested in tests/system/test_publishing.py, on files from the openssl command.

namespace hipresolve::keys {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::vector<StoredIdentity> hitgen_identities() {
  return read_file(TEST_DATA_DIR "/my_host_identities.xml", kLargestKeyFile)
      .and_then([](const Bytes& content) { return parse_key_file(content); })
      .value();
}

std::string file_error(std::string_view content) {
  return error_of(parse_key_file(as_bytes(content)));
}

Result<HostIdentity> identity_from(const std::string& element) {
  const std::string xml =
      "<my_host_identities><host_identity " + element + "</host_identity></my_host_identities>";
  return parse_key_file(as_bytes(xml)).value().at(0).identity;
}

std::string identity_error(const std::string& element) { return error_of(identity_from(element)); }

TEST(OpenHipFile, WhatHitgenWritesIsRead) {
  std::vector<std::string> summaries;
  for (const auto& [identity, name, stated_hit] : hitgen_identities()) {
    ASSERT_TRUE(identity) << name << ": " << identity.error();
    const bool agrees = Hit::derive(*identity, HipVersion::kV2).value() == stated_hit;
    summaries.push_back(fmt::format("{} {} {}", name_of(identity->algorithm()), identity->bits(),
                                    agrees ? "same HIT" : "other HIT"));
  }
  EXPECT_THAT(summaries,
              ElementsAre("RSA 2048 same HIT", "ECDSA 256 other HIT", "EdDSA 255 other HIT"));
}

TEST(OpenHipFile, DsaNumbersAreLaidOutAsInTheRecord) {
  const ByteView key = hit_vector("dsa-1024").key;
  const auto identity = identity_from(fmt::format(
      "alg_id='3'><P>{}</P><Q>{}</Q><G>{}</G><PUB>{}</PUB>", to_hex(key.subspan(21, 128)),
      to_hex(key.subspan(1, 20)), to_hex(key.subspan(149, 128)), to_hex(key.last(128))));
  EXPECT_EQ(to_hex(identity.value().key()), to_hex(key));
}

TEST(OpenHipFile, OneOfSeveralMustBeChosen) {
  const auto all = hitgen_identities();
  EXPECT_THAT(error_of(choose_identity(all, "")), HasSubstr("--identity: 1 (rsa-2048, RSA), 2 ("));
  EXPECT_THAT(error_of(choose_identity(all, "5")), HasSubstr("no identity is called '5'"));
  EXPECT_EQ(choose_identity(all, "2").value().name, "ecdsa-1024");
  EXPECT_EQ(choose_identity(all, "ecdsa-1024").value().identity, all[1].identity);
  EXPECT_EQ(choose_identity({all[2]}, "").value().identity, all[2].identity);
}

TEST(OpenHipFile, FaultsAreNamed) {
  EXPECT_THAT(file_error("<a>\n<b>\n</a>"), HasSubstr("line 3: the XML is malformed"));
  EXPECT_THAT(file_error("<known_host_identities/>"), HasSubstr("is <known_host_identities>"));
  EXPECT_THAT(file_error("<my_host_identities/>"), HasSubstr("no <host_identity>"));
  EXPECT_THAT(identity_error("alg_id='5'><E>03</E>"), HasSubstr("no <N>"));
  EXPECT_THAT(identity_error("alg_id='5'><N>xyz</N>"), HasSubstr("<N> is not hexadecimal"));
  EXPECT_THAT(identity_error("alg_id='7'><PUB>02</PUB>"), HasSubstr("uncompressed"));
  EXPECT_THAT(identity_error("alg_id='9'>"), HasSubstr("alg_id is 9"));
}

TEST(KeyFile, WhatIsNoKeyIsNamed) {
  EXPECT_THAT(file_error(""), HasSubstr("empty"));
  EXPECT_THAT(file_error("hello"), HasSubstr("no -----BEGIN line"));
  EXPECT_THAT(file_error("ssh-ed25519 AAAA"), HasSubstr("OpenSSH"));
  EXPECT_THAT(file_error("\x30\x7F\x01"), HasSubstr("DER"));
  EXPECT_THAT(file_error("-----BEGIN PUBLIC KEY-----\nMCow\n"), HasSubstr("block 1 is damaged"));
}

TEST(KeyFields, LongRsaExponentTakesThreeLengthBytes) {
  const BigNumber modulus(BN_bin2bn(Bytes(300, 0xFF).data(), 300, nullptr));
  const BigNumber exponent(BN_bin2bn(Bytes(256, 0x01).data(), 256, nullptr));
  EXPECT_THAT(to_hex(rsa_identity(*modulus, *exponent).value().key()),
              testing::StartsWith("0001000101"));
}

}  // namespace
}  // namespace hipresolve::keys
