// TTLs, expiry and refreshes.

#include <rapidcheck/gtest.h>

#include "tests/unit/resolver/scenario.h"

namespace hipresolve {
namespace {

using Time = Scenario;

TEST_F(Time, AnAnswerLivesAsLongAsItsShortestRecord) {
  dns.cname("www.example", "host.example", 200s);
  dns.hip("host.example", kRsa, {"rvs.example"}, 100s);
  dns.address("rvs.example", "192.0.2.1", 60s);
  lookup("www.example");
  EXPECT_EQ(ttl(), 60s);
  clock.pass(25s);
  lookup("www.example");
  EXPECT_EQ(ttl(), 35s);
}

TEST_F(Time, APlainAnswerEndsWithTheAbsenceOfHip) {
  dns.negative_ttl = 20s;
  dns.address("host.example", "192.0.2.1");
  EXPECT_EQ(lookup("host.example"), "192.0.2.1");
  EXPECT_EQ(ttl(), 20s);
  dns.hip("host.example", kRsa);
  clock.pass(20s);
  EXPECT_EQ(lookup("host.example"), hit(kRsa));
}

TEST_F(Time, NxdomainIsCachedForItsTtlOnly) {
  dns.negative_ttl = 30s;
  lookup("new.example");
  dns.address("new.example", "192.0.2.1");
  clock.pass(29s);
  EXPECT_EQ(lookup("new.example"), "not_found");
  clock.pass(1s);
  EXPECT_EQ(lookup("new.example"), "192.0.2.1");
}

TEST_F(Time, NothingStaleIsServedAfterASuspendEvenIfTheNetworkIsDown) {
  hip_host("host.example", kRsa);
  lookup("host.example");
  clock.jump(300s);
  dns.faults["HIP"] = ReplyStatus::kUnreachable;
  EXPECT_EQ(lookup("host.example"), "try_again");
}

TEST_F(Time, ExpiredRecordsAreDeleted) {
  hip_host("host.example", kRsa);
  lookup("host.example");
  clock.pass(303s);
  EXPECT_EQ(resolver.cache().size(), 0);
  EXPECT_EQ(resolver.cache().bytes(), 0);
  EXPECT_FALSE(clock.step()) << "an idle daemon sets no timers";
}

TEST_F(Time, TtlZeroServesOneLookupAndKeepsTheMappingForTwoSeconds) {
  hip_host("host.example", kRsa, 0s);
  stack.delay = 500ms;
  EXPECT_EQ(lookup("host.example"), hit(kRsa));
  clock.pass(1999ms);
  EXPECT_EQ(table.size(), 1);
  clock.pass(2ms);
  EXPECT_EQ(table.size(), 0);
  dns.queries();
  lookup("host.example");
  EXPECT_THAT(dns.queries(), ElementsAre("host.example HIP", "host.example A"));
}

TEST_F(Time, ARecordThatExpiresDuringALookupIsNotUsed) {
  dns.hip("host.example", kRsa, {}, 10s);
  dns.address("host.example", "192.0.2.1", 0s);
  lookup("host.example");
  dns.remove("host.example");
  hip_host("host.example", kEcdsa);
  dns.delays["host.example A"] = 2s;
  clock.pass(9s);
  stack.changes();
  EXPECT_EQ(lookup("host.example"), hit(kEcdsa));
  EXPECT_EQ(stack.changes().size(), 1);
}

TEST_F(Time, ANameInSteadyUseNeverWaitsAndCausesNoChurn) {
  dns.negative_ttl = 17s;
  dns.hip("host.example", kRsa, {"rvs.example"}, 30s);
  dns.address("rvs.example", "192.0.2.1", 44s);
  lookup("host.example");
  for (int i = 0; i < 200; ++i) {
    clock.pass(5s);
    ASSERT_EQ(lookup("host.example"), hit(kRsa));
    ASSERT_FALSE(last.used_network) << "at lookup " << i;
  }
  EXPECT_THAT(stack.changes(), ElementsAre("add host.example 192.0.2.1"));
}

TEST_F(Time, AProgramsOwnCacheLetsTheDaemonSeeSteadyUse) {
  hip_host("host.example", kRsa, 2s);
  lookup("host.example");
  for (int i = 0; i < 20; ++i) {
    clock.pass(last.reusable_until - clock.now());
    lookup("host.example");
    ASSERT_FALSE(last.used_network) << "at lookup " << i;
  }
}

TEST_F(Time, RefreshingStopsWithUse) {
  hip_host("host.example", kRsa, 30s);
  lookup("host.example");
  clock.pass(20s);
  lookup("host.example");
  clock.pass(1h);
  EXPECT_EQ(statistics.refreshes, 1);
  EXPECT_EQ(table.size(), 0);
}

TEST_F(Time, AFailedRefreshNeitherShortensNorExtendsARecord) {
  hip_host("host.example", kRsa, 30s);
  lookup("host.example");
  dns.faults["HIP"] = ReplyStatus::kServerFailure;
  for (int second = 1; second < 30; ++second) {
    clock.pass(1s);
    ASSERT_EQ(lookup("host.example"), hit(kRsa));
  }
  EXPECT_EQ(statistics.refreshes, 1);
  clock.pass(1s);
  EXPECT_EQ(lookup("host.example"), "try_again");
}

TEST_F(Time, AReplyFromBeforeAFlushIsNotCached) {
  begin_lookup({"new.example"});
  resolver.flush();
  dns.address("new.example", "192.0.2.1");
  clock.pass(1s);
  EXPECT_EQ(lookup("new.example"), "192.0.2.1");
}

// The address changes all the time, and each one tells when it was last published.
RC_GTEST_FIXTURE_PROP(Time, NothingIsEverServedPastItsTtl, ()) {
  const std::chrono::seconds life(*rc::gen::inRange(0, 20));
  std::map<std::string, Instant> withdrawn_at;
  const auto pauses = *rc::gen::container<std::vector<int>>(rc::gen::inRange(0, 9000));
  for (std::uint32_t i = 0; i < pauses.size(); ++i) {
    const std::string address = IpAddress::from_u32(0x0A000000 + i).text();
    dns.remove("host.example");
    dns.address("host.example", address, life);
    const std::string served = lookup("host.example");
    if (served != address) {
      RC_ASSERT(last.expires > clock.now() - took);
      // A reply spends 10 ms on its way.
      RC_ASSERT(last.expires <= withdrawn_at.at(served) + life + 10ms);
    }
    RC_ASSERT(last.reusable_until <= last.expires);
    clock.pass(std::chrono::milliseconds(pauses[i]));
    withdrawn_at[address] = clock.now();
  }
}

}  // namespace
}  // namespace hipresolve
