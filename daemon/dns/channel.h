// A c-ares channel that carries one query at a time, each on a fresh socket and so from a fresh
// random port. The sockets are ours: that way one channel serves any server, scoped ones too, and
// a datagram that c-ares would drop or cut, but glibc reads, gets through whole.
#pragma once

#include <ares.h>

#include <functional>
#include <memory>
#include <vector>

#include "daemon/dns/reply.h"
#include "daemon/loop/socket_set.h"
#include "posix/socket_address.h"

namespace hipresolve {

enum class Protocol { kUdp, kTcp };

class Channel {
 public:
  // The server's message, or else why there is none.
  using Received = tl::expected<Bytes, ReplyStatus>;

  Channel(Scheduler& scheduler, SocketSet& sockets, Protocol protocol);
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  ~Channel();

  // `on_received` runs later, from the event loop, and may destroy the channel. There is no
  // timeout.
  void send(const Endpoint& server, Bytes query, std::function<void(Received)> on_received);
  bool can_be_reused() const {
    return protocol_ == Protocol::kUdp && is_over_ && received_.has_value() &&
           !socket_.is_watching();
  }

 private:
  static const ares_socket_functions kSocketFunctions;

  ssize_t receive_datagram(int socket, std::span<std::uint8_t> for_c_ares);
  void on_socket_state(int socket, bool readable, bool writable);
  void on_socket_ready(int socket, std::uint32_t events);
  void on_result(int status, ByteView message);
  void deliver();

  Protocol protocol_;
  ares_channel channel_ = nullptr;
  SocketAddress server_;
  Bytes query_;
  Bytes datagram_;
  bool out_of_descriptors_ = false;
  bool is_over_ = false;
  Received received_;
  std::function<void(Received)> on_received_;
  SocketSet::Member socket_;
  Timer failed_at_once_;
};

// Making a channel costs more than a query does, so idle ones are kept for a moment.
class ChannelPool {
 public:
  explicit ChannelPool(EventLoop& loop);

  std::unique_ptr<Channel> take(Protocol protocol);
  void give_back(std::unique_ptr<Channel> channel);

 private:
  Scheduler& scheduler_;
  SocketSet sockets_;
  std::vector<std::unique_ptr<Channel>> idle_;
  Timer release_timer_;
};

}  // namespace hipresolve
