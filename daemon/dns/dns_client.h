// Takes a question from server to server, with glibc's order, timeouts and attempts.
#pragma once

#include <list>
#include <map>

#include "daemon/dns/exchange.h"
#include "daemon/dns/resolv_conf.h"
#include "daemon/dns/upstream.h"
#include "daemon/limits.h"
#include "daemon/statistics.h"

namespace hipresolve {

class DnsClient final : public Upstream {
 public:
  DnsClient(EventLoop& loop, Statistics& statistics);
  ~DnsClient() override;

  // Queries under way finish with the servers that they started with.
  void configure(ServerOptions options);
  const ServerOptions& options() const { return options_; }
  // Whether this server's AD bit is believed.
  bool trusts(const Endpoint& server) const;

  bool ask(const Question& question, const QueryOptions& options, UserId user,
           OnReply on_reply) override;
  // One try at one server, for diagnosis.
  bool probe(const Endpoint& server, const Question& question, UserId user, OnReply on_reply);

 private:
  struct Transaction {
    Quota::Share share;
    std::vector<Exchange::Plan> tries;
    OnReply on_reply;
    std::size_t next = 0;
    Reply failure;
    std::unique_ptr<Exchange> exchange;
  };
  using Position = std::list<Transaction>::iterator;

  std::vector<Exchange::Plan> plan_tries(const Question& question, const QueryOptions& options);
  bool start(std::vector<Exchange::Plan> tries, UserId user, OnReply on_reply);
  void try_next(Position transaction);
  void on_try_done(Position transaction, Reply reply);
  void note_health(const Transaction& transaction, const Exchange::Plan& plan, ReplyStatus status);

  EventLoop& loop_;
  Statistics& statistics_;
  ServerOptions options_;
  std::size_t rotation_ = 0;
  std::map<std::string, Instant> silent_until_;  // by server
  std::map<std::string, Instant> without_edns_until_;
  Quota quota_{limits::kQueriesPerUser, limits::kQueries};
  std::list<Transaction> transactions_;
};

}  // namespace hipresolve
