#include "daemon/server/nss/race_guard.h"

#include <algorithm>

namespace hipresolve {
namespace {

// The whole delay is promised to stay within 50 ms.
constexpr Duration kWaitForOtherThread = 45ms;
// Not longer, because process IDs are used again.
constexpr Duration kAskerMemory = 60s;

}  // namespace

struct RaceGuard::Hold {
  Key key;
  Resolution plain;
  Resolver::OnResolved on_resolved;
  std::optional<Verdict> for_ipv6;  // what the other thread gets, if there is one
  std::optional<Timer> patience;
};

void RaceGuard::resolve(Request request, pid_t process, Resolver::OnResolved on_resolved) {
  if (request.family == AddressFamily::kAny || !request.is_connecting()) {
    resolver_.resolve(std::move(request), std::move(on_resolved));
    return;
  }
  Key key = fmt::format("{} {} {}", request.user, process, request.name);
  std::ranges::transform(key, key.begin(), ascii_lower);
  if (request.family == AddressFamily::kV6) {
    resolve_ipv6(std::move(request), key, std::move(on_resolved));
    return;
  }
  resolver_.resolve(request, [this, request, key, on_resolved](const Resolution& resolution) {
    if (resolution.may_lose_race_to_hit) {
      hold_back(request, key, resolution, on_resolved);
    } else {
      on_resolved(resolution);
    }
  });
}

void RaceGuard::resolve_ipv6(Request request, const Key& key, Resolver::OnResolved on_resolved) {
  asked_for_ipv6_.use(key) = scheduler_.now();
  asked_for_ipv6_.shrink_to(limits::kRacingLookups);
  for (auto held = holds_.lower_bound(key); held != holds_.end() && held->first == key;) {
    review(SharedHold(held++->second));
  }
  resolver_.resolve(std::move(request),
                    [this, key, on_resolved = std::move(on_resolved)](Resolution resolution) {
                      if (resolution.verdict == Verdict::kHits) {
                        // Each such lookup must be seen here, so no cache may answer it.
                        resolution.reusable_until = scheduler_.now();
                      } else if (resolution.plain_is_allowed) {
                        asked_for_ipv6_.erase(key);
                      }
                      on_resolved(resolution);
                    });
}

void RaceGuard::hold_back(Request request, const Key& key, const Resolution& plain,
                          Resolver::OnResolved on_resolved) {
  const auto hold = std::make_shared<Hold>();
  hold->key = key;
  hold->plain = plain;
  hold->plain.reusable_until = scheduler_.now();
  hold->on_resolved = std::move(on_resolved);
  hold->patience.emplace(scheduler_, [this, weak = std::weak_ptr(hold)] { review(weak.lock()); });
  hold->patience->start_after(kWaitForOtherThread);
  holds_.emplace(key, hold);

  request.family = AddressFamily::kV6;
  request.in_background = true;
  resolver_.resolve(std::move(request), [this, hold](const Resolution& resolution) {
    hold->for_ipv6 = resolution.verdict;
    review(hold);
  });
}

void RaceGuard::review(const SharedHold& hold) {
  const Instant* asked = asked_for_ipv6_.find(hold->key);
  const bool races = asked != nullptr && scheduler_.now() - *asked < kAskerMemory;
  const bool gets_hit = hold->for_ipv6 == Verdict::kHits;
  const bool must_wait =
      races ? !hold->for_ipv6 : hold->patience->running() && (gets_hit || !hold->for_ipv6);
  if (must_wait || !hold->on_resolved) {
    return;
  }
  hold->patience->cancel();
  const auto [first, last] = holds_.equal_range(hold->key);
  holds_.erase(std::find_if(first, last, [&](const auto& each) { return each.second == hold; }));

  Resolution& answer = hold->plain;
  if (races && (gets_hit || hold->for_ipv6 == Verdict::kTryAgain)) {
    answer.verdict = gets_hit ? Verdict::kNoData : Verdict::kTryAgain;
    answer.addresses.clear();
    answer.expires = scheduler_.now();
  } else {
    resolver_.fallbacks().note(answer);
  }
  std::exchange(hold->on_resolved, nullptr)(answer);
}

}  // namespace hipresolve
