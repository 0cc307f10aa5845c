// Sends questions where the machine would, and as glibc would under the same resolv.conf.
#pragma once

#include "daemon/dns/resolv_conf.h"
#include "daemon/dns/resolved_bus.h"
#include "daemon/dns/transaction.h"
#include "daemon/limits.h"

namespace hipresolve {

class DnsClient final : public Upstream {
 public:
  struct Server {
    std::string address;
    bool trusted;  // its AD bit is believed
  };

  DnsClient(EventLoop& loop, Statistics& statistics);

  // Queries under way finish with the servers that they started with.
  void configure(ServerOptions options) { options_ = std::move(options); }
  const ServerOptions& options() const { return options_; }
  std::vector<Server> servers() const;

  bool ask(const Question& question, const QueryOptions& options, UserId user,
           OnReply on_reply) override;
  bool ask_both(const DomainName& name, UserId user, OnReply on_a, OnReply on_aaaa) override;
  // One try at one of servers(), for diagnosis.
  bool probe(std::size_t server, const Question& question, UserId user, OnReply on_reply);

 private:
  struct Query {
    Question question;
    QueryOptions options;
    OnReply on_reply;
  };

  bool trusts(const Endpoint& server) const;
  Transaction::Route plan_route();
  bool start(Transaction::Route route, std::span<Query> queries, UserId user);

  EventLoop& loop_;
  Statistics& statistics_;
  ServerOptions options_;
  std::size_t rotation_ = 0;
  Quota quota_{limits::kQueriesPerUser, limits::kQueries};
  ChannelPool channels_;
  ResolvedBus bus_;
  std::list<Transaction> transactions_;
};

}  // namespace hipresolve
