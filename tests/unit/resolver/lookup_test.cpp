// The steps of a lookup, on a healthy network.

#include "tests/unit/resolver/scenario.h"

namespace hipresolve {
namespace {

using Lookups = Scenario;

TEST_F(Lookups, AskForHipFirstAndThenForBothFamiliesAtOnce) {
  hip_host("host.example", kRsa);
  EXPECT_EQ(lookup("host.example"), hit(kRsa));
  EXPECT_THAT(dns.queries(),
              ElementsAre("host.example HIP", "host.example A", "host.example AAAA"));
  EXPECT_EQ(took, 20ms);
}

TEST_F(Lookups, TakeTwoRoundTripsHoweverManyRendezvousServers) {
  dns.hip("host.example", kRsa, {"c.example", "a.example", "b.example"});
  dns.address("a.example", "192.0.2.1");
  dns.address("b.example", "192.0.2.2");
  dns.address("c.example", "192.0.2.3");
  EXPECT_EQ(lookup("host.example"), hit(kRsa));
  EXPECT_EQ(took, 20ms);
  EXPECT_THAT(stack.changes(), ElementsAre("add host.example 192.0.2.3 192.0.2.1 192.0.2.2"));
}

TEST_F(Lookups, TakeOneRoundTripInParallelOrder) {
  settings.query_order = QueryOrder::kParallel;
  apply_settings();
  hip_host("host.example", kRsa);
  dns.cname("www.example", "host.example");
  dns.address("plain.example", "192.0.2.2");
  for (const char* typed : {"www.example", "plain.example", "nobody.example"}) {
    lookup(typed);
    EXPECT_EQ(took, 10ms) << typed;
  }
}

TEST_F(Lookups, OwnNameAsRendezvousServerMeansOwnAddresses) {
  dns.hip("host.example", kRsa, {"HOST.example"});
  dns.address("host.example", "192.0.2.1");
  lookup("host.example");
  EXPECT_THAT(last.peers.at(0).mapping.locators, ElementsAre(Locator{ip("192.0.2.1")}));
}

TEST_F(Lookups, OwnAddressesAreTheLastResort) {
  dns.hip("host.example", kRsa, {"gone.example"});
  dns.address("host.example", "192.0.2.1");
  EXPECT_EQ(lookup("host.example"), hit(kRsa));
  EXPECT_THAT(stack.changes(), ElementsAre("add host.example 192.0.2.1"));
}

TEST_F(Lookups, AnIdentityDoesNotBorrowAnotherRecordsServer) {
  dns.hip("host.example", kRsa, {"rvs.example"});
  dns.hip("host.example", kEcdsa, {"gone.example"});
  dns.address("rvs.example", "192.0.2.1");
  EXPECT_EQ(lookup("host.example"), hit(kRsa));
}

TEST_F(Lookups, OneKeyInTwoRecordsIsOneIdentity) {
  dns.hip("host.example", kRsa, {"a.example"});
  dns.hip("host.example", kRsa, {"b.example"});
  dns.address("a.example", "192.0.2.1");
  dns.address("b.example", "192.0.2.2");
  EXPECT_EQ(lookup("host.example"), hit(kRsa));
  EXPECT_THAT(stack.changes(), ElementsAre("add host.example 192.0.2.1 192.0.2.2"));
}

TEST_F(Lookups, HitsMulticastAndUnspecifiedAddressesAreNoLocators) {
  hip_host("host.example", kRsa);
  for (const std::string& text : {hit(kEcdsa), std::string("ff02::1"), std::string("0.0.0.0")}) {
    dns.address("host.example", text);
  }
  lookup("host.example");
  EXPECT_THAT(stack.changes(), ElementsAre("add host.example 192.0.2.1"));
}

TEST_F(Lookups, AHostWithNoLocatorHasNoAddress) {
  dns.hip("host.example", kRsa);
  EXPECT_EQ(lookup("host.example"), "no_data");
  EXPECT_THAT(stack.changes(), IsEmpty());
}

TEST_F(Lookups, NxdomainHoldsForEveryTypeEvenOfARendezvousServer) {
  EXPECT_EQ(lookup("gone.example"), "not_found");
  dns.hip("host.example", kRsa, {"gone.example"});
  lookup("host.example");
  EXPECT_THAT(dns.queries(), ElementsAre("gone.example HIP", "host.example HIP", "host.example A",
                                         "host.example AAAA"));
}

TEST_F(Lookups, InFlightShareTheirQueries) {
  hip_host("host.example", kRsa);
  const std::string& first = begin_lookup({"host.example"});
  EXPECT_EQ(lookup("HOST.example"), hit(kRsa));
  EXPECT_EQ(first, hit(kRsa));
  EXPECT_EQ(dns.queries().size(), 3);
  EXPECT_EQ(stack.changes().size(), 1);
}

TEST_F(Lookups, FollowACnameThatTheServerLeftOpen) {
  dns.follows_cnames = false;
  dns.cname("www.example", "host.example", 40s);
  hip_host("host.example", kRsa);
  EXPECT_EQ(lookup("www.example"), hit(kRsa));
  EXPECT_THAT(last.host_names(), ElementsAre("host.example", "www.example"));
  EXPECT_LE(ttl(), 40s);
}

TEST_F(Lookups, EndInACnameLoop) {
  dns.follows_cnames = false;
  dns.cname("a.example", "b.example");
  dns.cname("b.example", "a.example");
  EXPECT_EQ(lookup("a.example"), "not_found");
  EXPECT_LE(dns.queries().size(), limits::kAliasDepth + 3);
}

TEST_F(Lookups, NeverGiveAProgramANameThatIsNoHostName) {
  dns.cname("www.example", "$(reboot).example");
  dns.address("\\$\\(reboot\\).example", "192.0.2.1");
  EXPECT_EQ(lookup("www.example"), "192.0.2.1");
  EXPECT_THAT(last.host_names(), ElementsAre("www.example"));
}

TEST_F(Lookups, TakeHipAndAddressesFromOneCandidate) {
  search({"first.example", "second.example"});
  dns.address("db.first.example", "192.0.2.9");
  hip_host("db.second.example", kRsa);
  EXPECT_EQ(lookup("db"), "192.0.2.9");
}

TEST_F(Lookups, AWildcardUnderASearchDomainLendsNoIdentity) {
  search({"wild.example"}, 5);
  dns.hip("*.wild.example", kRsa, {"rvs.example"});
  dns.hip("mobile.wild.example", kEcdsa, {"rvs.example"});
  dns.address("rvs.example", "192.0.2.1");
  dns.address("bank.example", "192.0.2.9");
  EXPECT_EQ(lookup("bank.example"), "192.0.2.9");
  EXPECT_THAT(stack.changes(), IsEmpty());
  EXPECT_EQ(lookup("mobile"), hit(kEcdsa));
  EXPECT_EQ(took, 20ms);
  EXPECT_EQ(lookup("any.wild.example."), hit(kRsa));
}

TEST_F(Lookups, OfOtherModulesNamesAreNotSent) {
  for (const char* typed : {"localhost", "a.LOCALHOST.", "printer.local", "_gateway"}) {
    EXPECT_EQ(lookup(typed), "no_opinion") << typed;
  }
  EXPECT_EQ(lookup("no such name"), "not_found");
  EXPECT_THAT(dns.queries(), IsEmpty());
}

}  // namespace
}  // namespace hipresolve
