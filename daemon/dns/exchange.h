// One query to one server, through c-ares, which moves to TCP when the reply is truncated and
// drops EDNS when the server does not know it.
//
// Each exchange has a channel of its own. So each query leaves from a fresh random port, one
// server's FORMERR turns off EDNS for nobody else, and it is always known who answered.
#pragma once

#include <ares.h>

#include <functional>
#include <map>

#include "daemon/dns/reply.h"
#include "daemon/loop/event_loop.h"
#include "posix/socket_address.h"

namespace hipresolve {

class Exchange {
 public:
  struct Plan {
    Question question;
    QueryOptions options;
    Endpoint server;
    Duration timeout;
    bool tcp_only = false;
    bool trust_authentic_data = false;
  };

  // `on_reply` runs later, from the event loop, and may destroy the exchange.
  Exchange(EventLoop& loop, Plan plan, std::function<void(Reply)> on_reply);
  Exchange(const Exchange&) = delete;
  Exchange& operator=(const Exchange&) = delete;
  ~Exchange();

 private:
  bool open_channel();
  bool choose_server();
  void on_socket_state(int socket, bool readable, bool writable);
  void on_socket_ready(int socket, std::uint32_t events);
  void on_result(int status, ByteView message);
  void finish();

  EventLoop& loop_;
  Plan plan_;
  std::function<void(Reply)> on_reply_;
  ares_channel channel_ = nullptr;
  std::map<int, Watch> sockets_;
  std::optional<Reply> reply_;
  Timer deadline_;
};

}  // namespace hipresolve
