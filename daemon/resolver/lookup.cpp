#include "daemon/resolver/lookup.h"

#include <algorithm>

#include "daemon/resolver/candidate_lookup.h"
#include "daemon/resolver/search_walk.h"

namespace hipresolve {
namespace {

constexpr int kPasses = 3;

// The names of nss-myhostname and mDNS, which the DNS must not be asked for.
bool belongs_to_another_module(const DomainName& name) {
  static const std::array domains{
      DomainName::parse("localhost").value(), DomainName::parse("localhost.localdomain").value(),
      DomainName::parse("local").value(), DomainName::parse("_gateway").value(),
      DomainName::parse("_outbound").value()};
  return std::ranges::any_of(domains,
                             [&](const DomainName& domain) { return name.is_within(domain); });
}

// Some sites use .local in the DNS, and a rule for it must not be silently void.
bool is_required_by_name(const PolicyTable& policy, const DomainName& name) {
  const Rule rule = policy.rule_for(name);
  return rule.policy == Policy::kRequire && !rule.is_default;
}

std::string_view reason_for_miss(Verdict verdict) {
  switch (verdict) {
    case Verdict::kNotFound:
      return "the name does not exist";
    case Verdict::kNoData:
      return "the name has no address of that kind";
    case Verdict::kTryAgain:
      return "the DNS servers failed or did not reply";
    default:
      return "the DNS servers rejected the query";
  }
}

}  // namespace

Lookup::Lookup(const Services& services, std::shared_ptr<const ResolverSettings> settings,
               Request request, std::function<void()> wake)
    : settings_(std::move(settings)),
      request_(std::move(request)),
      inquiry_(services.scheduler, services.querier, request_, std::move(wake)),
      context_{request_, *settings_, inquiry_, services.querier, services.table} {}

Task<> Lookup::run(Freshness freshness) {
  const auto typed = DomainName::parse(request_.name);
  if (!typed || !typed->is_host_name()) {
    conclude(Verdict::kNotFound, "that is not a valid host name");
  } else if (belongs_to_another_module(*typed) && !is_required_by_name(settings_->policy, *typed)) {
    conclude(Verdict::kNoOpinion, "such names are left to the next NSS module");
  } else {
    for (int pass = 0; pass < kPasses; ++pass) {
      inquiry_.begin(pass == 0 ? freshness : Freshness::kFirstHalfOfLife);
      co_await search(*typed);
      if (result_.addresses.empty() && result_.peers.empty()) {
        break;
      }
      if (inquiry_.commit_to_answers()) {
        break;
      }
      inquiry_.note("a cached record expired during the lookup; starting again");
      result_ = {.reason = "the records kept expiring during the lookup"};
    }
  }
  inquiry_.note("result: {}, because {}", name_of(result_.verdict), result_.reason);
  result_.used_network = inquiry_.used_network();
  result_.trace = inquiry_.take_trace();
  set_lifetimes();
}

Task<> Lookup::search(DomainName typed) {
  const PolicyTable& policy = settings_->policy;
  const std::vector<Candidate> candidates = settings_->search.expand(request_.name, typed);
  const Rule typed_rule = policy.rule_for_typed(typed);
  SearchWalk walk(typed);
  Policy strictest = Policy::kOff;
  for (std::span rest(candidates); !rest.empty(); rest = rest.subspan(1)) {
    const Candidate& candidate = rest.front();
    if (!walk.should_try(candidate)) {
      continue;
    }
    if (candidate.origin == Candidate::Origin::kTooLong) {
      walk.record_miss(candidate, ReplyStatus::kFormatError);
      continue;
    }
    Rule rule = policy.rule_for(candidate.name);
    rule.tighten(typed_rule);
    const bool off = rule.policy == Policy::kOff;
    if (off && strictest != Policy::kRequire && !later_rule_needs_us(rest.subspan(1))) {
      result_ = {.name = candidate.name};
      conclude(Verdict::kNoOpinion, "the policy is off, so the next NSS module answers");
      co_return;
    }
    strictest = std::max(strictest, rule.policy);
    if (request_.explain) {
      inquiry_.note("trying {} under policy {}", candidate.name.text(), name_of(rule.policy));
    }

    CandidateLookup attempt(context_, candidate.name, std::move(rule),
                            {.expanded = candidate.name != typed, .last = rest.size() == 1});
    Task<CandidateLookup::Miss> task = off ? attempt.run_without_hip() : attempt.run();
    const CandidateLookup::Miss miss = co_await task;
    stable_ = stable_ && attempt.result_is_stable();
    // An identity that could not be used says more about the miss than later candidates do.
    if (!miss || result_.peers.empty()) {
      result_ = attempt.take_result();
    }
    if (!miss) {
      co_return;
    }
    walk.record_miss(candidate, *miss);
  }
  if (typed == settings_->host_name && strictest != Policy::kRequire) {
    conclude(Verdict::kNoOpinion, "this machine's own name is left to the next NSS module");
  } else {
    conclude(walk.verdict(),
             result_.reason.empty() ? reason_for_miss(walk.verdict()) : result_.reason);
  }
}

// The next module would go on down the search list, past the rules for what comes later.
bool Lookup::later_rule_needs_us(std::span<const Candidate> later) const {
  return std::ranges::any_of(later, [this](const Candidate& candidate) {
    const Rule rule = settings_->policy.rule_for(candidate.name);
    return rule.policy == Policy::kRequire || (!rule.is_default && rule.policy != Policy::kOff);
  });
}

void Lookup::conclude(Verdict verdict, std::string_view reason) {
  result_.verdict = verdict;
  result_.reason = reason;
}

void Lookup::set_lifetimes() {
  const Instant now = inquiry_.now();
  const Lifetime& shortest = inquiry_.shortest_lifetime();
  if (result_.verdict == Verdict::kTryAgain || !stable_) {
    result_.expires = result_.reusable_until = now;
  } else if (shortest.expires == Instant::max()) {
    result_.expires = result_.reusable_until = now + limits::kNegativeTtl;
  } else {
    result_.expires = std::min(inquiry_.expires(), now + limits::kTtl);
    // Use in the second half of a record's life is what earns it a refresh.
    result_.reusable_until =
        std::min(inquiry_.reuse_limit(),
                 now < shortest.half_life() ? shortest.half_life() : shortest.expires);
  }
}

}  // namespace hipresolve
