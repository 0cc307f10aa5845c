// Takes a lookup's queries from server to server, by the rules of glibc's res_send(). The A and
// AAAA queries of one lookup move together, and stay with the first server that answers either.
#pragma once

#include <list>

#include "daemon/dns/exchange.h"
#include "daemon/dns/upstream.h"
#include "daemon/statistics.h"

namespace hipresolve {

class Transaction {
 public:
  struct Services {
    Scheduler& scheduler;
    ChannelPool& channels;
    Statistics& statistics;
  };
  struct Stop {
    Endpoint server;
    Duration timeout;
    bool trusted;
  };
  struct Route {
    std::vector<Stop> stops;  // one for each try; not empty
    bool tcp_only = false;
    bool one_at_a_time = false;
  };

  Transaction(Services services, Route route) : services_(services), route_(std::move(route)) {}

  void add(Question question, QueryOptions options, Quota::Share share, Upstream::OnReply on_reply);
  // `on_over` runs before the last replies are delivered, and should destroy the transaction.
  void start(std::function<void()> on_over);

 private:
  struct Leg {
    Question question;
    QueryOptions options;
    Quota::Share share;
    Upstream::OnReply on_reply;
    bool tried_here = false;
    bool was_silent = false;
    Reply failure;
    std::unique_ptr<Exchange> exchange;
  };
  using Legs = std::list<Leg>;

  void send_untried();
  void on_reply(Legs::iterator leg, Reply reply);
  bool move_on();

  Services services_;
  Route route_;
  std::size_t stop_ = 0;
  bool settled_ = false;  // this server has answered one of the queries
  bool repeated_ = false;
  Legs open_;
  std::function<void()> on_over_;
};

// Counts a query, and names it in the debug log.
void note_query(Statistics& statistics, const Question& question, std::string_view server,
                ReplyStatus status);

}  // namespace hipresolve
