// One lookup from start to end: the walk down the search list.
#pragma once

#include "daemon/resolver/lookup_context.h"

namespace hipresolve {

class Lookup {
 public:
  struct Services {
    Scheduler& scheduler;
    Querier& querier;
    MappingTable& table;
  };

  // `wake` must lead to resume(), for as long as the lookup lives.
  Lookup(const Services& services, std::shared_ptr<const ResolverSettings> settings,
         Request request, std::function<void()> wake);

  void start(Freshness freshness) { task_.emplace(run(freshness)); }
  void resume() { inquiry_.resume(); }
  bool done() const { return task_->await_ready(); }

  const Request& request() const { return request_; }
  const Lifetime& shortest_lifetime() const { return inquiry_.shortest_lifetime(); }
  Resolution take_result() { return std::move(result_); }

 private:
  Task<> run(Freshness freshness);
  Task<> search(DomainName typed);
  bool later_rule_needs_us(std::span<const Candidate> later) const;
  void conclude(Verdict verdict, std::string_view reason);
  void set_lifetimes();

  std::shared_ptr<const ResolverSettings> settings_;
  Request request_;
  Inquiry inquiry_;
  LookupContext context_;
  Resolution result_;
  bool stable_ = true;
  std::optional<Task<>> task_;
};

}  // namespace hipresolve
