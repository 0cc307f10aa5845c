#include "daemon/resolver/candidate_lookup.h"

#include <algorithm>

#include "daemon/resolver/hand_off.h"
#include "daemon/resolver/locator_search.h"
#include "daemon/resolver/wildcard_check.h"

namespace hipresolve {
namespace {

using Miss = CandidateLookup::Miss;
using Purpose = Request::Purpose;

// Some routers drop type 55. After this much silence the addresses are asked too.
constexpr Duration kHipHeadStart = 300ms;
// And after this much they are used, though never before HIP has had as long as they took.
constexpr Duration kHipPatience = 900ms;
constexpr Duration kHipMargin = 100ms;

bool all_deny_the_name(const AddressQueries& addresses) {
  return addresses.done() && std::ranges::all_of(addresses.answers(), [](const Answer* answer) {
           return answer->status == ReplyStatus::kNoSuchName;
         });
}

// As in glibc, NXDOMAIN outweighs NODATA, and either outweighs the other family's error. Unlike
// there, a query that got no reply at all outweighs both: it may have had addresses.
int weight_of_miss(const Answer* answer) {
  if (answer->status >= ReplyStatus::kTimeout) {
    return 3;
  }
  if (answer->failed()) {
    return 0;
  }
  return answer->status == ReplyStatus::kNoSuchName ? 2 : 1;
}

}  // namespace

CandidateLookup::CandidateLookup(LookupContext& context, const DomainName& name, Rule rule,
                                 Place place)
    : context_(context),
      request_(context.request),
      settings_(context.settings),
      inquiry_(context.inquiry),
      table_(context.table),
      rule_(std::move(rule)),
      place_(place),
      result_{.name = name} {}

Task<Miss> CandidateLookup::run() {
  const Query& hip = inquiry_.ask(result_.name, RecordType::kHip);
  if (!hip.answer) {
    co_await wait_for_hip(hip);
  }
  if (!hip.answer || hip.answer->failed()) {
    co_return co_await handle_hip_failure(hip);
  }
  const Answer& answer = *hip.answer;
  inquiry_.rely_on(answer);
  result_.aliases.assign(answer.aliases().begin(), answer.aliases().end());
  settings_.policy.tighten(rule_, answer.aliases());
  accept_identities(answer);
  if (result_.peers.empty()) {
    co_return co_await handle_no_identity(answer);
  }
  co_return co_await use_identities(answer);
}

Task<Miss> CandidateLookup::run_without_hip() {
  const Miss miss = co_await answer_plain("");
  if (!miss && result_.verdict == Verdict::kAddresses) {
    co_return conclude(Verdict::kNoOpinion, "the policy is off, so the next NSS module answers");
  }
  co_return miss;
}

Resolution CandidateLookup::take_result() {
  result_.policy = rule_.policy;
  return std::move(result_);
}

Task<> CandidateLookup::wait_for_hip(const Query& hip) {
  const bool parallel = settings_.query_order == QueryOrder::kParallel;
  if (parallel) {
    // Both families, because an identity needs both for its locators.
    inquiry_.ask_addresses(result_.name, AddressFamily::kAny);
  }
  if (must_hear_from_hip()) {
    co_await inquiry_.wait(hip);
    co_return;
  }
  const bool was_slow = context_.hip_was_slow;
  if (!parallel && !was_slow) {
    co_await inquiry_.wait(hip, hip.started + kHipHeadStart);
    if (hip.answer) {
      co_return;
    }
    inquiry_.note("the HIP query is slow; asking for addresses too");
    context_.hip_was_slow = true;
  }
  const Instant asked = inquiry_.now();
  const AddressQueries addresses = ask_plain_addresses(request_.family);
  while (!hip.answer && !addresses.done()) {
    co_await inquiry_.sleep();
  }
  if (!all_deny_the_name(addresses)) {
    const Duration patience = std::max(was_slow ? kHipPatience - kHipHeadStart : kHipPatience,
                                       inquiry_.now() - asked + kHipMargin);
    co_await inquiry_.wait(hip, hip.started + patience);
    context_.hip_was_slow = context_.hip_was_slow || !hip.answer;
  }
}

Task<Miss> CandidateLookup::handle_hip_failure(const Query& hip) {
  constexpr std::string_view kNoFallback =
      "the HIP query failed, and this name must not fall back to plain addresses";
  const ReplyStatus failure = hip.answer ? hip.answer->status : ReplyStatus::kTimeout;
  if (failure == ReplyStatus::kOverLimit) {
    co_return conclude(Verdict::kTryAgain, "no query could be sent");
  }
  if (must_hear_from_hip()) {
    co_return conclude(Verdict::kTryAgain, kNoFallback);
  }
  const Miss miss = co_await answer_plain("the HIP query failed, so plain addresses are used");
  const auto is_known = [this](const DomainName& alias) { return would_be_downgraded(alias); };
  if (!miss && (requires_hip() || std::ranges::any_of(result_.aliases, is_known))) {
    co_return conclude(Verdict::kTryAgain, kNoFallback);
  }
  const bool server_works = miss ? !is_failure(*miss) : result_.verdict != Verdict::kTryAgain;
  if (hip.from_cache) {
    inquiry_.rely_on(*hip.answer);
  } else if (server_works) {
    // A slow answer may still arrive and change everything.
    stable_ = stable_ && hip.answer;
    inquiry_.rely_on(*context_.querier.remember_hip_trouble(result_.name, failure));
  }
  co_return miss;
}

Task<Miss> CandidateLookup::handle_no_identity(const Answer& hip) {
  const bool denied = hip.status == ReplyStatus::kNoSuchName;
  if (is_pinned() && connecting()) {
    co_return conclude(Verdict::kNotFound, "the name is pinned, and no HIP record matches");
  }
  if (hip.denies_every_type) {
    co_return ReplyStatus::kNoSuchName;
  }
  if (request_.purpose == Purpose::kIdentities) {
    co_return hip.status == ReplyStatus::kRecords ? ReplyStatus::kNoData : hip.status;
  }
  // Further up the list, the addresses must show whether the program means this name at all.
  if (requires_hip() && !denied && (place_.last || !place_.expanded)) {
    co_return conclude(Verdict::kNotFound, "the policy is require, and no HIP record is usable");
  }
  const Miss miss = co_await answer_plain(hip.status == ReplyStatus::kRecords
                                              ? "no HIP record of the name is usable"
                                              : "the name has no HIP record");
  if (miss || result_.verdict != Verdict::kAddresses) {
    co_return miss;
  }
  if (denied && would_be_downgraded(result_.name)) {
    co_return conclude(Verdict::kTryAgain, "the server denies a name that had a HIP record");
  }
  if (rule_.policy == Policy::kOpportunistic && caller_can_use_hip()) {
    co_await tell_stacks_opportunistically();
  }
  co_return std::nullopt;
}

Task<Miss> CandidateLookup::use_identities(const Answer& hip) {
  if (request_.purpose == Purpose::kIdentities) {
    co_return conclude(Verdict::kIdentities, "the name has a HIP record");
  }
  const bool needed = !connecting() || caller_can_use_hip();
  const DomainName& owner = hip.aliases().empty() ? result_.name : hip.aliases().back();
  const bool parallel = settings_.query_order == QueryOrder::kParallel;
  LocatorSearch locators(inquiry_, result_.peers, owner, parallel ? result_.name : owner);
  std::optional<WildcardCheck> wildcard;
  if (place_.expanded && !is_pinned() && (needed || requires_hip())) {
    wildcard.emplace(inquiry_, result_.name);
  }
  if (needed || request_.explain) {
    co_await locators.run();
  }
  if (wildcard) {
    const WildcardCheck::Finding finding =
        co_await wildcard->examine(result_.peers.front().mapping.hit());
    if (finding == WildcardCheck::Finding::kUnknown) {
      co_return conclude(Verdict::kTryAgain, "the check for a wildcard failed");
    }
    if (finding == WildcardCheck::Finding::kLent) {
      result_.peers.clear();
      co_return ReplyStatus::kNoData;
    }
  }
  if (!needed) {
    co_return co_await answer_without_hip("no HIP stack is connected");
  }
  const auto reachable = [](const Peer& peer) { return !peer.mapping.locators.empty(); };
  if (std::ranges::any_of(result_.peers, reachable)) {
    if (!connecting()) {
      co_return answer_with_locators();
    }
    co_return co_await answer_with_peers();
  }
  if (locators.met_failure()) {
    co_return conclude(Verdict::kTryAgain, "the queries for the host's locators failed");
  }
  if (requires_hip()) {
    co_return conclude(Verdict::kNoData, "the policy is require, and the host has no locator");
  }
  co_return co_await answer_plain("no HIP record has a locator");
}

Task<Miss> CandidateLookup::answer_with_peers() {
  const bool accepted = co_await hand_off(context_, result_.peers);
  stable_ = std::ranges::all_of(
      result_.peers, [](const Peer& peer) { return peer.taken || peer.mapping.locators.empty(); });
  if (!accepted) {
    co_return conclude(Verdict::kTryAgain, "the table of mappings is full");
  }
  if (std::ranges::none_of(result_.peers, &Peer::taken)) {
    co_return co_await answer_without_hip("no HIP stack took the mapping");
  }
  const bool wants_lsis = request_.family == AddressFamily::kV4;
  for (const Peer& peer : result_.peers) {
    if (peer.taken && !wants_lsis) {
      result_.addresses.push_back(peer.mapping.hit().address());
    } else if (peer.taken && peer.mapping.lsi) {
      result_.addresses.push_back(*peer.mapping.lsi);
    }
  }
  if (!result_.addresses.empty()) {
    co_return conclude(wants_lsis ? Verdict::kLsis : Verdict::kHits,
                       "a HIP stack took the mapping");
  }
  if (requires_hip() || request_.purpose == Purpose::kConnectByDns) {
    co_return conclude(Verdict::kNoData, "the host is reached by its HIT, and has no LSI");
  }
  co_return co_await answer_plain("the caller wants IPv4, and the identity has no LSI");
}

// The name has an identity, which this caller cannot use now.
Task<Miss> CandidateLookup::answer_without_hip(std::string_view reason) {
  const bool no_lsis = request_.family == AddressFamily::kV4 && !table_.lsi_prefix();
  if (no_lsis) {
    reason = "the caller wants IPv4, and LSIs are off";
  }
  if (requires_hip()) {
    co_return conclude(no_lsis ? Verdict::kNoData : Verdict::kTryAgain, reason);
  }
  const Miss miss = co_await answer_plain(reason);
  result_.reason = reason;
  co_return miss;
}

Task<Miss> CandidateLookup::answer_plain(std::string_view reason) {
  // Under `require` any address ends the search, or one family could lead to a laxer domain.
  const AddressQueries addresses =
      ask_plain_addresses(requires_hip() ? AddressFamily::kAny : request_.family);
  if (!addresses.done()) {
    co_await inquiry_.wait(addresses);
  }
  const Miss miss = read_addresses(addresses);
  if (miss == ReplyStatus::kOverLimit) {
    co_return conclude(Verdict::kTryAgain, "no query could be sent");
  }
  if (miss == ReplyStatus::kAliasLoop ||
      (miss == ReplyStatus::kNoData && !result_.aliases.empty())) {
    // glibc ends its search at any reply that has an answer section.
    co_return conclude(
        request_.family == AddressFamily::kAny ? Verdict::kNotFound : Verdict::kUnrecoverable,
        "the name is an alias that leads to no address");
  }
  if (miss && requires_hip() && std::ranges::any_of(addresses.answers(), &Answer::failed)) {
    co_return conclude(Verdict::kTryAgain, "the policy is require, and a query failed");
  }
  if (miss) {
    co_return miss;
  }
  if (requires_hip()) {
    co_return conclude(Verdict::kNotFound, "the policy is require, and no HIP record is usable");
  }
  co_return conclude(Verdict::kAddresses, reason);
}

Task<> CandidateLookup::tell_stacks_opportunistically() {
  // Both families, so that callers of either agree on the mapping.
  const AddressQueries addresses = ask_plain_addresses(AddressFamily::kAny);
  co_await inquiry_.wait(addresses);
  Mapping mapping{.name = result_.name, .expires = inquiry_.expires()};
  for (const Answer* answer : addresses.answers()) {
    if (!answer->addresses().empty()) {
      mapping.expires = std::min(mapping.expires, answer->expires());
      add_locators(mapping.locators, *answer, nullptr);
    }
  }
  result_.peers.push_back({std::move(mapping)});
  co_await hand_off(context_, result_.peers);
}

void CandidateLookup::accept_identities(const Answer& hip) {
  if (request_.explain) {
    result_.remarks.assign(hip.remarks().begin(), hip.remarks().end());
  }
  for (const auto& identity : hip.identities()) {
    std::string_view objection;
    if (settings_.require_dnssec && !hip.authenticated) {
      objection = "DNSSEC is required, and the record is not authenticated";
    } else if (!rule_.admits(identity->hit)) {
      objection = "it is not among the name's pins";
    }
    if (objection.empty()) {
      result_.peers.push_back({{.name = result_.name,
                                .identity = identity,
                                .expires = hip.expires(),
                                .authenticated = hip.authenticated,
                                .pinned = is_pinned()}});
    } else if (request_.explain) {
      result_.remarks.push_back(fmt::format("skipped {}: {}", identity->hit.text(), objection));
    }
  }
}

Miss CandidateLookup::read_addresses(const AddressQueries& addresses) {
  const std::vector<const Answer*> answers = addresses.answers();
  const Answer* deciding = nullptr;
  for (const Answer* answer : answers) {
    settings_.policy.tighten(rule_, answer->aliases());
    if (!answer->addresses().empty()) {
      deciding = deciding != nullptr ? deciding : answer;
      result_.addresses.insert(result_.addresses.end(), answer->addresses().begin(),
                               answer->addresses().end());
    }
  }
  const bool found = deciding != nullptr;
  for (const Answer* answer : answers) {
    if (found && answer->addresses().empty() && !answer->failed()) {
      inquiry_.consult(*answer);
    } else {
      inquiry_.rely_on(*answer);
    }
  }
  if (!found) {
    deciding = *std::ranges::max_element(answers, {}, weight_of_miss);
  }
  result_.aliases.assign(deciding->aliases().begin(), deciding->aliases().end());
  if (settings_.no_aaaa && request_.family == AddressFamily::kV6 &&
      deciding->status <= ReplyStatus::kNoData) {
    result_.aliases.clear();
    result_.addresses.clear();
    return ReplyStatus::kNoData;
  }
  return found ? Miss() : deciding->status;
}

Miss CandidateLookup::answer_with_locators() {
  for (const Peer& peer : result_.peers) {
    for (const Locator& locator : peer.mapping.locators) {
      const auto family = locator.address.is_v4() ? AddressFamily::kV4 : AddressFamily::kV6;
      if ((request_.family == AddressFamily::kAny || request_.family == family) &&
          std::ranges::count(result_.addresses, locator.address) == 0) {
        result_.addresses.push_back(locator.address);
      }
    }
  }
  return conclude(result_.addresses.empty() ? Verdict::kNoData : Verdict::kLocators,
                  "the caller asked for locators");
}

Miss CandidateLookup::conclude(Verdict verdict, std::string_view reason) {
  result_.verdict = verdict;
  result_.reason = reason;
  if (!is_found(verdict)) {
    result_.addresses.clear();
  }
  return std::nullopt;
}

// Under no-aaaa glibc asks for A in place of AAAA, to learn whether the name exists.
AddressQueries CandidateLookup::ask_plain_addresses(AddressFamily family) {
  return inquiry_.ask_addresses(result_.name, settings_.no_aaaa ? AddressFamily::kV4 : family);
}

// By a pin of its own. Anyone can point an alias at a pinned name.
bool CandidateLookup::is_pinned() const {
  return !settings_.policy.pins.empty() && settings_.policy.pins.contains(result_.name);
}

bool CandidateLookup::connecting() const {
  return request_.purpose == Purpose::kConnect || request_.purpose == Purpose::kConnectByDns;
}

bool CandidateLookup::caller_can_use_hip() const {
  return connecting() && !table_.stacks().empty() &&
         (request_.family != AddressFamily::kV4 || table_.lsi_prefix() ||
          request_.purpose == Purpose::kConnectByDns);
}

// Not for stacks: they must find rendezvous servers, which have no HIP record to ask for.
bool CandidateLookup::requires_hip() const {
  return rule_.policy == Policy::kRequire && connecting();
}

// With no stack the program gets plain addresses anyway, and there is nothing to lose.
bool CandidateLookup::would_be_downgraded(const DomainName& name) const {
  return !table_.stacks().empty() && context_.querier.has_had_identity(name);
}

// Under `dnssec = "require"` a failure may be the validator refusing a forged record.
bool CandidateLookup::must_hear_from_hip() const {
  return requires_hip() || settings_.require_dnssec || request_.purpose == Purpose::kIdentities ||
         would_be_downgraded(result_.name);
}

}  // namespace hipresolve
