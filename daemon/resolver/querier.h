// Answers a question from the cache, from a query already in flight, or by sending one.
#pragma once

#include "daemon/dns/upstream.h"
#include "daemon/resolver/cache.h"
#include "daemon/resolver/known_hip_names.h"
#include "daemon/resolver/resolver_settings.h"

namespace hipresolve {

// A query under way, shared by every lookup that needs it.
struct Flight {
  Question question;
  Instant started;
  SharedAnswer answer;  // null until it lands
  std::vector<std::function<void()>> waiters;
};

enum class Freshness { kLive, kFirstHalfOfLife };

class Querier {
 public:
  Querier(Scheduler& scheduler, Upstream& upstream);

  void configure(const ResolverSettings& settings);

  SharedAnswer cached(const Question& question, Freshness freshness);
  // A flight that the user's limit stops has landed already.
  std::shared_ptr<Flight> fetch(const Question& question, UserId user);

  // For a name whose addresses resolve while its HIP query does not (RFC 9520).
  SharedAnswer remember_hip_trouble(const DomainName& name, ReplyStatus status);
  bool has_had_identity(const DomainName& name) const { return known_.contains(name); }

  // Replies to queries sent before a flush are not cached.
  std::size_t flush();
  std::size_t flush(const DomainName& name);
  const Cache& cache() const { return cache_; }

 private:
  void send(const std::shared_ptr<Flight>& flight, Reply so_far, UserId user);
  void on_reply(const std::shared_ptr<Flight>& flight, Reply reply, UserId user);
  SharedAnswer make_answer(const Question& question, const Reply& reply) const;
  void note_identities(const DomainName& name, const Answer& answer);
  void store(const Question& question, SharedAnswer answer);
  void sweep();

  Scheduler& scheduler_;
  Upstream& upstream_;
  HipVersion hip_version_ = HipVersion::kV2;
  QueryOrder query_order_ = QueryOrder::kHipFirst;
  bool require_dnssec_ = false;
  Cache cache_{0};
  KnownHipNames known_;
  std::unordered_map<Question, std::shared_ptr<Flight>> flights_;
  Timer sweep_timer_;
};

}  // namespace hipresolve
