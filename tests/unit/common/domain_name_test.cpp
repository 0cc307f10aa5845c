#include "common/domain_name.h"

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include "tests/unit/vectors.h"

namespace hipresolve {
namespace {

using testing::HasSubstr;

TEST(DomainName, KeepsCaseButComparesWithoutIt) {
  EXPECT_EQ(name("WWW.Example.").text(), "WWW.Example");
  EXPECT_EQ(name("WWW.Example"), name("www.example."));
  EXPECT_EQ(std::hash<DomainName>()(name("WWW.Example")),
            std::hash<DomainName>()(name("www.example")));
  EXPECT_EQ(name("WWW.Example").lower_case().absolute_text(), "www.example.");
}

TEST(DomainName, SuffixesMatchOnLabelBoundaries) {
  EXPECT_TRUE(name("db.corp.example").is_within(name("CORP.example")));
  EXPECT_TRUE(name("corp.example").is_within(name("corp.example")));
  EXPECT_TRUE(name("example").is_within(DomainName()));
  EXPECT_FALSE(name("notcorp.example").is_within(name("corp.example")));
  EXPECT_FALSE(name("a\\004corp.example").is_within(name("corp.example")));
}

TEST(DomainName, RefusesWhatTheDnsCannotHold) {
  const std::string label(63, 'a');
  const std::string longest = fmt::format("{0}.{0}.{0}.{1}", label, label.substr(2));
  EXPECT_TRUE(DomainName::parse(longest));
  for (const std::string& text : {longest + "a", label + "a", std::string("a..b")}) {
    EXPECT_THAT(error_of(DomainName::parse(text)), HasSubstr("not a domain name"));
  }
  EXPECT_FALSE(DomainName::parse(std::string("a\0b", 3)));
  EXPECT_FALSE(name(longest).under(name("b")));
}

TEST(DomainName, HostNamesAreThoseOfGlibc) {
  EXPECT_TRUE(name("_sip.a-b.-c").is_host_name());
  for (const char* text : {"-a.b", "a b", "*.example", "a\\.b"}) {
    EXPECT_FALSE(name(text).is_host_name()) << text;
  }
}

RC_GTEST_PROP(DomainName, AnyLabelPrintsSafelyAndReadsBack, ()) {
  const auto size = *rc::gen::inRange<std::uint8_t>(1, 64);
  Bytes wire{size};
  append(wire, *rc::gen::container<Bytes>(size, rc::gen::arbitrary<std::uint8_t>()));
  wire.push_back(0);
  ByteReader reader(wire);
  const std::string text = DomainName::read(reader).value().text();
  RC_ASSERT(printable(text) == text);
  RC_ASSERT(std::ranges::equal(name(text).wire(), wire));
}

}  // namespace
}  // namespace hipresolve
