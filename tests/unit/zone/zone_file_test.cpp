#include <cerrno>

#include "tests/unit/zone/zones.h"

namespace hipresolve::zone {
namespace {

std::vector<std::string> heads_of(const Zone& zone) {
  std::vector<std::string> heads;
  heads.reserve(zone.records.size());
  for (const PlacedRecord& record : zone.records) {
    heads.push_back(fmt::format("{} {} {} {}", record.place.line, record.owner.text(), record.ttl,
                                static_cast<int>(record.type)));
  }
  return heads;
}

TEST(ZoneFile, RecordsKnowTheirFirstLineOwnerAndTtl) {
  const Zone zone = zone_of(R"(; a comment with ( and "

$ORIGIN example.com.
$TTL 1h
@ IN SOA ns host ( 1 ; serial (
  2 3

  4 5 )
   ; an indented comment

;another
	IN 60 A 192.0.2.1 ; the class first
text 2m IN TXT "a ; b ( c"
$origin sub
www aaaa 2001:db8::1
a\ b.example.org. TYPE1 \# 4 C000 0201)");
  EXPECT_THAT(lines_of(zone.findings), IsEmpty());
  EXPECT_THAT(
      heads_of(zone),
      ElementsAre("5 example.com 3600 6", "12 example.com 60 1", "13 text.example.com 120 16",
                  "15 www.sub.example.com 3600 28", "16 a\\032b.example.org 3600 1"));
  EXPECT_EQ(zone.records.back().rdata, hex("C0000201"));
  EXPECT_EQ(zone.apex, name("example.com"));
}

TEST(ZoneFile, RendezvousServersMayBeRelative) {
  const Zone zone =
      zone_of("$ORIGIN example.com.\nwww " + hip("rsa-1024") + " (\n rvs1 ; first\n @ b.org. )");
  ASSERT_EQ(zone.records.size(), 1);
  EXPECT_THAT(HipRecord::decode(zone.records[0].rdata).value().rendezvous_servers,
              ElementsAre(name("rvs1.example.com"), name("example.com"), name("b.org")));
}

TEST(ZoneFile, ParenthesesAndCommentsEndAWord) {
  const Zone zone = zone_of("a.org. HIP(2;algorithm\n2001(AQID)b\\;.;first\n\\@.c.)");
  ASSERT_THAT(lines_of(zone.findings), IsEmpty());
  EXPECT_EQ(format_record(zone.records.at(0), RecordFormat::kZone),
            "a.org. 3600 IN HIP 2 2001 AQID b\\;. \\@.c.");
}

TEST(ZoneFile, RelativeNamesNeedAnOrigin) {
  const Files files{{"zones/main", "a A 192.0.2.1\nb A 192.0.2.2\n"}};
  EXPECT_THAT(lines_of(read_files(files)->findings),
              ElementsAre(is_finding("1 error syntax", "--origin")));
  EXPECT_THAT(heads_of(read_files(files, name("x.org")).value()),
              ElementsAre("1 a.x.org 3600 1", "2 b.x.org 3600 1"));
  EXPECT_THAT(lines_of(zone_of("a.org. " + hip() + " rvs").findings),
              ElementsAre(is_finding("1 error syntax", "'rvs' is a relative name")));
}

TEST(ZoneFile, BadRecordsSayWhyAndCostOnlyThemselves) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"a HIP 2 2001", "needs an algorithm, a HIT and a public key"},
      {"a HIP RSA 2001 AAAA", "algorithm 'RSA'"},
      {"a HIP 2 2001:21::1 AAAA", "needs 20010021000000000000000000000001"},
      {"a HIP 2 200 AAAA", "not pairs of hexadecimal"},
      {"a HIP 2 2001 AA!A", "not valid Base64"},
      {"a HIP 2 2001 AAAA b..c", "not a domain name"},
      {"a TYPE55 \\# 3 0102", "length is 3, but 2 bytes follow"},
      {"a TYPE55 \\# 1 0G", "not pairs of hexadecimal"},
      {"a TYPE55 \\# -1", "length of 0 to 65535"},
      {"a KEY 512 \\# 1 00", "straight after the type"},
      {"a A 192.0.2.256", "cannot read '192.0.2.256'"},
      {"a CNAME b c", "more than one target"},
      {"a A", "no data"},
      {"a\xC2\xA0IN A 192.0.2.1", "no-break space"},
      {"a 60 IN", "no record type"},
      {"a 6o IN A 192.0.2.1", "'6o' is not a TTL"},
      {"a A 192.0.2.1 )", "closes nothing"},
      {" A 192.0.2.1", "indented"},
      {"$TTL soon", "not a TTL"},
      {"$ORIGIN", "is not $ORIGIN NAME"}};
  for (const auto& [line, cause] : cases) {
    const Zone zone = zone_of("$ORIGIN example.com.\n" + line + "\nz A 192.0.2.9\n");
    EXPECT_THAT(lines_of(zone.findings), ElementsAre(is_finding("2 error syntax", cause))) << line;
    EXPECT_THAT(heads_of(zone), ElementsAre("3 z.example.com 3600 1")) << line;
  }
}

TEST(ZoneFile, UnclosedParenthesisIsNoticed) {
  EXPECT_THAT(findings_in("a TXT ( x\nwww " + hip()),
              ElementsAre(is_finding("2 error syntax", "never closed")));
}

TEST(ZoneFile, WhatIsSkippedIsSaid) {
  EXPECT_THAT(
      lines_of(zone_of("a. NEWTYPE 1\nb. CH TXT x\n$GENERATE 1-2 h$ A 192.0.2.$\n").findings),
      ElementsAre(is_finding("1 warning skipped", "NEWTYPE"), is_finding("2 warning skipped"),
                  is_finding("3 warning skipped", "$GENERATE")));
}

TEST(ZoneFile, NumberedTypesAndClassesAreReadWholeAndNeverWrap) {
  EXPECT_THAT(heads_of(zone_of("a. class1 type1 \\# 4 C0000201")), ElementsAre("1 a 3600 1"));
  for (const std::string head : {"TYPE65537", "TYPE1X", "CLASS4294967297 A", "CLASS1X A"}) {
    const Zone zone = zone_of("a. " + head + " \\# 4 C0000201");
    EXPECT_THAT(heads_of(zone), IsEmpty()) << head;
    EXPECT_THAT(lines_of(zone.findings),
                ElementsAre(is_finding("1 warning skipped", head.substr(0, head.find(' ')))));
  }
}

TEST(ZoneFile, AlgorithmZeroIsReadWhateverFailedBefore) {
  errno = ENOENT;
  const Zone zone = zone_of("a. HIP 0 2001 AQID");
  EXPECT_THAT(lines_of(zone.findings), IsEmpty());
  ASSERT_EQ(zone.records.size(), 1);
  EXPECT_EQ(zone.records[0].rdata, hex("020000032001010203"));
}

TEST(ZoneFile, WrappedKeyGetsOneMessageAtEveryWidth) {
  for (const char* id : {"rsa-2048", "rfc8005-example-hipv1", "ecdsa-p384", "ed25519-det"}) {
    const std::string whole = hip(id);
    const std::size_t key_start = whole.rfind(' ') + 1;
    for (std::size_t width = 16; key_start + width < whole.size(); width += 3) {
      std::string key;
      for (std::size_t i = key_start; i < whole.size(); i += width) {
        key += (key.empty() ? "" : "\n") + whole.substr(i, width);
      }
      const std::string head = "www " + whole.substr(0, key_start);
      for (const std::string& record :
           {fmt::format("{}( {}\n rvs )", head, key), head + key + " rvs"}) {
        ASSERT_THAT(findings_in(record + "\nrvs A 192.0.2.1"),
                    ElementsAre(is_finding("2 error wrapped-key")))
            << record;
      }
    }
  }
}

TEST(ZoneFile, ServersThatLookLikeBase64AreNoWrappedKey) {
  EXPECT_THAT(findings_in("www " + hip("rfc8005-example") + " rvs1 rvs3\nrvs1 A 192.0.2.1\n" +
                          "rvs3 A 192.0.2.2"),
              ElementsAre(is_finding("2 warning weak-key")));
  EXPECT_THAT(findings_in("www HIP 2 00 " + to_base64(hit_vector("rfc8005-example").key) +
                          " rvs1\nrvs1 A 192.0.2.1"),
              ElementsAre(is_finding("2 error wrong-hit"), is_finding("2 warning weak-key")));
}

TEST(ZoneFile, IncludedFilesHaveTheirOwnOriginAndPlace) {
  const Zone zone =
      read_files({{"zones/main", "$ORIGIN x.org.\n$INCLUDE \"keys\" sub\nb A 192.0.2.2\n"},
                  {"zones/keys", "a A 192.0.2.1\n$ORIGIN other.\n$INCLUDE gone\n"}})
          .value();
  EXPECT_THAT(heads_of(zone), ElementsAre("1 a.sub.x.org 3600 1", "3 b.x.org 3600 1"));
  EXPECT_THAT(lines_of(zone.findings), ElementsAre(is_finding("3 error syntax", "zones/gone")));
  EXPECT_EQ(zone.findings.at(0).place.file, "zones/keys");
}

TEST(ZoneFile, LimitsEndTheReading) {
  EXPECT_THAT(lines_of(zone_of("$INCLUDE main\n$INCLUDE main\n").findings),
              ElementsAre(is_finding("1 error syntax", "limit of 8 levels")));
  std::string noise;
  for (int i = 0; i < 500; ++i) {
    noise += "noise\n";
  }
  EXPECT_THAT(lines_of(zone_of(noise).findings).back(), is_finding("100 error syntax", "stops"));
  EXPECT_THAT(findings_in("a HIP 2 00 " + std::string(70000, 'A')),
              ElementsAre(is_finding("2 error syntax", "longer than")));
}

}  // namespace
}  // namespace hipresolve::zone
