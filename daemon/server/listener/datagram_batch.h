// Datagrams by the batch, one system call each way: that is most of the cost of a cached answer.
#pragma once

#include <sys/socket.h>

#include <array>
#include <memory>

#include "common/bytes.h"
#include "posix/socket_address.h"

namespace hipresolve {

inline constexpr std::size_t kLargestQuery = 4096;

class DatagramBatch {
 public:
  static constexpr std::size_t kSize = 32;

  // How many have come. Each stays valid until the next call.
  std::size_t receive(int socket);
  ByteView query(std::size_t index) const;
  const SocketAddress& sender(std::size_t index) const { return senders_.at(index); }

  // Room for the response to that query. An empty one is not sent.
  Bytes& response(std::size_t index) { return responses_.at(index); }
  void send_responses(int socket);

 private:
  using Buffers = std::array<std::array<std::uint8_t, kLargestQuery>, kSize>;

  std::size_t count_ = 0;
  // Not initialised, so that it takes no memory until it is used.
  std::unique_ptr<Buffers> queries_ = std::make_unique_for_overwrite<Buffers>();
  std::array<SocketAddress, kSize> senders_;
  std::array<Bytes, kSize> responses_;
  std::array<iovec, kSize> pieces_{};
  std::array<mmsghdr, kSize> headers_{};
};

}  // namespace hipresolve
