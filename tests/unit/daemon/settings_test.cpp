// The settings file.

#include <gmock/gmock.h>

#include <regex>

#include "daemon/settings/settings.h"
#include "posix/files.h"
#include "tests/unit/vectors.h"

namespace hipresolve {
namespace {

TEST(Settings, TheExampleLoadsAsShippedAndWithEveryLineSwitchedOn) {
  const std::string path = EXAMPLES_DIR "/hipresolved.toml";
  const Settings shipped = Settings::load(path).value();
  EXPECT_TRUE(shipped.stacks.empty());
  EXPECT_TRUE(shipped.servers.empty());

  // Prose has a blank after its '#'; a setting has none.
  const std::string text =
      std::regex_replace(read_text_file(path, SIZE_MAX).value(), std::regex("\n#(\\S)"), "\n$1");
  const auto settings = Settings::parse(text, path);
  ASSERT_TRUE(settings) << settings.error();
  EXPECT_EQ(settings->stacks.size(), 3);
  EXPECT_EQ(settings->resolver.policy.rule_for(name("a.corp.example")).policy, Policy::kRequire);
  EXPECT_EQ(settings->resolver.handoff_wait, shipped.resolver.handoff_wait);
  EXPECT_EQ(settings->resolver.cache_bytes, shipped.resolver.cache_bytes);
}

TEST(Settings, VersionOneKeepsItsMeaning) {
  const auto settings = Settings::load(TEST_DATA_DIR "/release-0.1/settings.toml");
  ASSERT_TRUE(settings) << settings.error();
  EXPECT_EQ(settings->servers.at(0).text(), "127.0.0.1:5353");
  EXPECT_EQ(settings->listener_addresses.at(0).text(), "127.0.0.55:5300");
  EXPECT_EQ(settings->resolver.query_order, QueryOrder::kHipFirst);
  EXPECT_EQ(settings->resolver.policy.rule_for(name("a.corp.example")).policy, Policy::kRequire);
  EXPECT_TRUE(settings->resolver.policy.pins.contains(name("db.corp.example")));
  EXPECT_TRUE(settings->lsi_prefix);
  EXPECT_EQ(settings->stacks.size(), 3);
}

TEST(Settings, ErrorsGiveFileLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"[dns]\nserver = []", "f:2: dns.server: unknown key; known here: servers,"},
      {"\n[dnz]", "f:2: dnz: unknown key"},
      {"[dns]\n\nservers = [", "f:3: "},
      {"[dns]\nservers = \"::1\"", "f:2: dns.servers: expected a list"},
      {"[dns]\nservers = [\n\"ns.example\"]",
       "f:3: dns.servers: 'ns.example' is not an IP address"},
      {"[dns]\ndnssec = \"yes\"", "f:2: dns.dnssec: 'yes' is not one of: allow, require"},
      {"[dns]\ndnssec = \"\\u001b\"", "f:2: dns.dnssec: '\\x1b' is not"},
      {"[hip]\nversion = 3", "f:2: hip.version: expected a whole number from 1 to 2"},
      {"[hip]\nlsi_prefix = \"1.0.0.0\"", "f:2: hip.lsi_prefix: '1.0.0.0' is not an IPv4 prefix"},
      {"[policy.domains]\ncorp.example = \"off\"",
       "f:2: policy.domains.corp: a name with dots needs"},
      {"[policy.domains]\n\"*.a\" = \"off\"", "f:2: policy.domains.*.a: use only letters"},
      {"[policy.domains]\nA = \"off\"\na = \"off\"",
       "f:3: policy.domains.a: the name is listed twice"},
      {"[policy.pins]\na = [\"2001:db8::1\"]", "f:2: policy.pins.a: '2001:db8::1' is not a HIT"},
      {"[policy.pins]\na = [\"2001:10::1\"]", "f:2: policy.pins.a: 2001:10::1 can never match"},
      {"[policy.pins]\na = []", "f:2: policy.pins.a: expected at least one HIT"},
      {"[listener]\naddresses = [\"0.0.0.0\"]",
       "f:2: listener.addresses: the listener serves loopback"},
      {"[listener]\naddresses = [\"::1\"]\n[dns]\nservers = [\"::1\"]",
       "f:4: dns.servers: [::1]:53 is the daemon's own listener"},
      {"[handoff]\ntype = \"file\"", "f:1: handoff: expected [[handoff]]"},
      {"[[handoff]]\ntype = \"file\"", "f:1: handoff: the key 'path' is missing"},
      {"[[handoff]]\ntype = \"file\"\npath = \"m\"",
       "f:3: handoff.path: expected an absolute path"},
      {"[[handoff]]\ntype = \"exec\"\nadd = [\"a\", \"{ip}\"]",
       "f:3: handoff.add: {ip} is no placeholder"},
      {"[[handoff]]\ntype = \"exec\"\nadd = [\"a {hit}\"]", "f:3: handoff.add: the program's name"},
      {"[[handoff]]\ntype = \"exec\"\nadd = [\"a\"]\npath = \"/m\"",
       "f:4: handoff.path: unknown key"},
      {"[[handoff]]\ntype = \"openhip\"\nlsi = \"::1\"",
       "f:3: handoff.lsi: expected OpenHIP's own"},
  };
  for (const auto& [text, message] : cases) {
    EXPECT_THAT(error_of(Settings::parse(text, "f")), testing::StartsWith(message));
  }
}

TEST(Settings, AFileThatWasAskedForMustExist) {
  EXPECT_EQ(error_of(Settings::load("/no/such.toml")), "/no/such.toml: No such file or directory");
  EXPECT_THAT(error_of(Settings::load("/dev/zero")), testing::HasSubstr("larger than the limit"));
}

TEST(Settings, NestingHasALimitThatStringsAndCommentsDoNotCountTowards) {
  const auto repeated = [](const std::string& piece) {
    std::string text;
    for (int i = 0; i < 40'000; ++i) {
      text += piece;
    }
    return text;
  };
  for (const std::string& deep :
       {"[" + repeated("a.") + "a]", "[[" + repeated("'a' . ") + "a]]", repeated("a.") + "a = 1",
        "a = {" + repeated("\"\\\"\".") + "a = 1}", "a = " + repeated("["),
        "a = " + repeated("{a=")}) {
    EXPECT_EQ(error_of(Settings::parse("x = '''\"''''\n" + deep, "f")),
              "f:2: keys and brackets may be nested only 16 deep");
  }
  EXPECT_TRUE(Settings::parse(
      "# " + repeated("[.") + "\n[policy.domains]\n'a.b.c.d.e.f.g.h.i.j.k.l.m.n.o.p.q' = 'off'",
      "f"));
}

TEST(Settings, APinMayBeWrittenAsInAZoneFile) {
  const Settings settings = Settings::load(TEST_DATA_DIR "/pin-in-hex.toml").value();
  EXPECT_EQ(settings.resolver.policy.pins.at(name("db.example.com")).at(0).text(),
            "2001:22:2a8f:3fe9:ef66:acb9:9a31:2009");
}

TEST(Settings, ALeadingDotIsNamed) {
  EXPECT_THAT(error_of(Settings::load(TEST_DATA_DIR "/leading-dot.toml")),
              testing::EndsWith("drop the leading dot: \"corp.example\""));
}

}  // namespace
}  // namespace hipresolve
