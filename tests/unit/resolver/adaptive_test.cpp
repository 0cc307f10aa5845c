// query_order = "adaptive": one round trip for a name that was seen before.

#include "tests/unit/resolver/scenario.h"

namespace hipresolve {
namespace {

class Adaptive : public Scenario {
 protected:
  Adaptive() {
    dns.address("plain.example", "192.0.2.2");
    hip_host("static.example", kRsa);
    dns.cname("alias.example", "static.example");
    dns.hip("mobile.example", kEcdsa, {"a.rvs.example", "b.rvs.example"});
    dns.address("a.rvs.example", "192.0.2.10");
    dns.address("b.rvs.example", "192.0.2.11");
  }

  // Its answer, once all that its first lookup fetched has expired.
  std::string look_up_again(
      const std::string& typed, const std::function<void()>& meanwhile = [] {}) {
    lookup(typed);
    clock.pass(1h);
    meanwhile();
    dns.queries();
    stack.changes();
    return lookup(typed);
  }
};

TEST_F(Adaptive, TakesOneRoundTripWhereHipFirstTakesTwo) {
  for (const auto& [order, expected] :
       {std::pair(QueryOrder::kAdaptive, 10ms), std::pair(QueryOrder::kHipFirst, 20ms)}) {
    settings.query_order = order;
    apply_settings();
    for (const char* typed :
         {"plain.example", "static.example", "alias.example", "mobile.example"}) {
      look_up_again(typed);
      EXPECT_EQ(took, expected) << typed;
    }
  }
}

TEST_F(Adaptive, AsksForNothingButWhatWasNeeded) {
  look_up_again("mobile.example");
  EXPECT_THAT(dns.queries(),
              ElementsAre("mobile.example HIP", "a.rvs.example A", "a.rvs.example AAAA",
                          "b.rvs.example A", "b.rvs.example AAAA"));
}

TEST_F(Adaptive, NxdomainCostsOneQueryEachTime) {
  look_up_again("nobody.example");
  EXPECT_THAT(dns.queries(), ElementsAre("nobody.example HIP"));
  lookup("plain.example");
  dns.remove("plain.example");
  clock.pass(1h);
  EXPECT_EQ(look_up_again("plain.example"), "not_found");
  EXPECT_THAT(dns.queries(), ElementsAre("plain.example HIP"));
}

TEST_F(Adaptive, AServerThatTheFreshRecordDoesNotListIsNeitherUsedNorWaitedFor) {
  look_up_again("mobile.example", [this] {
    dns.remove("mobile.example");
    dns.hip("mobile.example", kEcdsa, {"plain.example"});
    dns.faults["b.rvs.example A"] = ReplyStatus::kTimeout;
  });
  EXPECT_THAT(stack.changes(), ElementsAre("add mobile.example 192.0.2.2"));
  EXPECT_EQ(took, 20ms);
}

TEST_F(Adaptive, AddressesThatComeFirstDoNotHideANewIdentity) {
  EXPECT_EQ(look_up_again("plain.example",
                          [this] {
                            dns.hip("plain.example", kOtherRsa);
                            dns.delays["plain.example HIP"] = 500ms;
                          }),
            hit(kOtherRsa));
}

TEST_F(Adaptive, CandidatesThatWerePassedOverDoNotWaitForEachOther) {
  search({"a.example", "b.example", "example"});
  for (const char* typed : {"plain", "mobile"}) {
    look_up_again(typed);
    EXPECT_EQ(took, 10ms) << typed;
  }
}

TEST_F(Adaptive, ButGlibcsOrderStillDecides) {
  search({"a.example", "b.example", "example"});
  EXPECT_EQ(look_up_again("plain",
                          [this] {
                            dns.address("plain.b.example", "192.0.2.99");
                            dns.delays["plain.b.example HIP"] = 200ms;
                          }),
            "192.0.2.99");
}

}  // namespace
}  // namespace hipresolve
