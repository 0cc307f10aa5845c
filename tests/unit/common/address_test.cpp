#include "common/lsi_prefix.h"
#include "posix/socket_address.h"

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include "tests/unit/vectors.h"

namespace hipresolve {
namespace {

using testing::HasSubstr;

TEST(IpAddress, HitsMulticastAndUnspecifiedAreNoLocators) {
  for (const char* text : {"2001:21::1", "2001:10::1", "2001:3f::1", "ff02::1", "224.0.0.1",
                           "::", "0.0.0.0", "255.255.255.255", "::ffff:224.0.0.1"}) {
    EXPECT_FALSE(ip(text).is_locator()) << text;
  }
  for (const char* text : {"192.0.2.1", "2001:db8::1", "2001:40::1", "32.1.0.33"}) {
    EXPECT_TRUE(ip(text).is_locator()) << text;
  }
}

TEST(LsiPrefix, AddsTheLowBitsOfTheHit) {
  const Hit hit = Hit::parse("2001:21:731f:db71:2bf5:bf3b:f642:72a4").value();
  EXPECT_EQ(LsiPrefix::parse("1.0.0.0/8")->lsi_for(hit), ip("1.66.114.164"));
  EXPECT_EQ(LsiPrefix::parse("100.64.0.0/16")->lsi_for(hit), ip("100.64.114.164"));
  EXPECT_FALSE(LsiPrefix::parse("1.0.0.0/8")->lsi_for(Hit::parse("2001:21::ff:ffff").value()));
}

TEST(LsiPrefix, RefusesWhatIsNoPrefix) {
  EXPECT_THAT(error_of(LsiPrefix::parse("1.0.0.0")), HasSubstr("not an IPv4 prefix"));
  EXPECT_THAT(error_of(LsiPrefix::parse("1.0.0.0/32")), HasSubstr("between 4 and 24"));
  EXPECT_THAT(error_of(LsiPrefix::parse("1.0.0.1/8")), HasSubstr("bits set"));
}

TEST(Endpoint, ReadsPortsAndScopes) {
  EXPECT_EQ(Endpoint::parse("192.0.2.1")->text(), "192.0.2.1:53");
  EXPECT_EQ(Endpoint::parse("192.0.2.1:5353")->text(), "192.0.2.1:5353");
  EXPECT_EQ(Endpoint::parse("2001:db8::1")->text(), "[2001:db8::1]:53");
  EXPECT_EQ(Endpoint::parse("[fe80::1%eth0]:54")->text(), "[fe80::1%eth0]:54");
  for (const char* text : {"dns.example", "192.0.2.1:0", "192.0.2.1:70000", "192.0.2.1%lo", ""}) {
    EXPECT_FALSE(Endpoint::parse(text)) << text;
  }
}

}  // namespace
}  // namespace hipresolve
