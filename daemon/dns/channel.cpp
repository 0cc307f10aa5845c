#include "daemon/dns/channel.h"

#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "daemon/dns/message.h"

namespace hipresolve {
namespace {

constexpr std::size_t kIdleChannels = 256;
constexpr Duration kIdleChannelTime = 2s;

// The one server that c-ares believes it talks to.
const sockaddr_in kStandIn{AF_INET, htons(53), {htonl(INADDR_LOOPBACK)}};

Channel& channel_of(void* self) { return *static_cast<Channel*>(self); }

}  // namespace

const ares_socket_functions Channel::kSocketFunctions{
    .asocket =
        [](int /*family*/, int type, int /*protocol*/, void* self) {
          Channel& channel = channel_of(self);
          const int opened =
              socket(channel.server_.family(), type | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
          channel.out_of_descriptors_ = opened < 0 && (errno == EMFILE || errno == ENFILE);
          return opened;
        },
    .aclose = [](int socket, void* /*self*/) { return close(socket); },
    .aconnect =
        [](int socket, const sockaddr* /*stand_in*/, socklen_t /*size*/, void* self) {
          return connect(socket, channel_of(self).server_.get(), channel_of(self).server_.size);
        },
    .arecvfrom = [](int socket, void* buffer, std::size_t size, int /*flags*/, sockaddr* from,
                    socklen_t* from_size, void* self) -> ssize_t {
      if (channel_of(self).protocol_ == Protocol::kTcp) {
        return recv(socket, buffer, size, 0);
      }
      // The socket is connected, so the kernel has checked the sender.
      std::memcpy(from, &kStandIn, *from_size = sizeof kStandIn);
      return channel_of(self).receive_datagram(socket, {static_cast<std::uint8_t*>(buffer), size});
    },
    .asendv = [](int socket, const iovec* pieces, int count, void* /*self*/) -> ssize_t {
      return writev(socket, pieces, count);
    }};

Channel::Channel(Scheduler& scheduler, SocketSet& sockets, Protocol protocol)
    : protocol_(protocol),
      socket_(sockets,
              [this](int socket, std::uint32_t events) { on_socket_ready(socket, events); }),
      failed_at_once_(scheduler, [this] { deliver(); }) {
  ares_options options{};
  // NOCHECKRESP: otherwise c-ares hides SERVFAIL and REFUSED.
  options.flags = ARES_FLAG_NOCHECKRESP | (protocol == Protocol::kTcp ? ARES_FLAG_USEVC : 0);
  // The caller's deadline comes first, and it does the retrying.
  options.timeout = 120'000;
  options.tries = 1;
  options.sock_state_cb_data = this;
  options.sock_state_cb = [](void* self, ares_socket_t socket, int readable, int writable) {
    channel_of(self).on_socket_state(socket, readable != 0, writable != 0);
  };
  // With every setting given, c-ares 1.18 reads no file. Later releases read this one.
  std::string no_file = "/dev/null";
  std::string lookups = "b";
  in_addr stand_in = kStandIn.sin_addr;
  options.resolvconf_path = no_file.data();
  options.lookups = lookups.data();
  options.ndots = 1;
  options.servers = &stand_in;
  options.nservers = 1;
  int given = ARES_OPT_FLAGS | ARES_OPT_TIMEOUTMS | ARES_OPT_TRIES | ARES_OPT_SOCK_STATE_CB |
              ARES_OPT_RESOLVCONF | ARES_OPT_LOOKUPS | ARES_OPT_NDOTS | ARES_OPT_SERVERS |
              ARES_OPT_DOMAINS | ARES_OPT_SORTLIST | ARES_OPT_NOROTATE;
#ifdef ARES_OPT_QUERY_CACHE
  given |= ARES_OPT_QUERY_CACHE;  // with a lifetime of 0, which turns it off
#endif
#ifdef ARES_OPT_MAXTIMEOUTMS
  options.maxtimeout = options.timeout;
  given |= ARES_OPT_MAXTIMEOUTMS;
#endif
  if (ares_init_options(&channel_, &options, given) == ARES_SUCCESS) {
    ares_set_socket_functions(channel_, &kSocketFunctions, this);
  } else {
    channel_ = nullptr;
  }
}

Channel::~Channel() {
  if (channel_ != nullptr) {
    ares_destroy(channel_);
  }
}

void Channel::send(const Endpoint& server, Bytes query, std::function<void(Received)> on_received) {
  server_ = SocketAddress::of(server);
  query_ = std::move(query);
  on_received_ = std::move(on_received);
  is_over_ = false;
  if (channel_ != nullptr) {
    const auto callback = [](void* self, int status, int /*timeouts*/, auto* message, int size) {
      channel_of(self).on_result(status, ByteView(message, size));
    };
    ares_send(channel_, query_.data(), static_cast<int>(query_.size()), callback, this);
  } else {
    is_over_ = true;
    received_ = tl::unexpected(ReplyStatus::kOverLimit);
  }
  if (is_over_) {
    failed_at_once_.start_after(0us);
  }
}

// Keeps the datagram, and shows c-ares an empty reply with its ID, for c-ares to check.
ssize_t Channel::receive_datagram(int socket, std::span<std::uint8_t> for_c_ares) {
  std::array<std::uint8_t, 65536> buffer;
  const ssize_t size = recv(socket, buffer.data(), buffer.size(), 0);
  if (size < static_cast<ssize_t>(kDnsHeaderSize)) {
    errno = size < 0 ? errno : EBADMSG;
    return -1;
  }
  const ByteView datagram = ByteView(buffer).first(size);
  const ByteView header_and_question = ByteView(query_).first(end_of_question(query_));
  if (!is_reply_to(header_and_question, datagram)) {
    errno = EAGAIN;
    return -1;
  }
  datagram_.assign(datagram.begin(), datagram.end());
  const std::array<std::uint8_t, kDnsHeaderSize> header{datagram[0], datagram[1], 0x81, 0x80, 0, 1};
  std::ranges::copy(header_and_question, for_c_ares.begin());
  std::ranges::copy(header, for_c_ares.begin());
  return static_cast<ssize_t>(header_and_question.size());
}

void Channel::on_socket_state(int socket, bool readable, bool writable) {
  if (readable || writable) {
    socket_.watch(socket, (readable ? EPOLLIN : 0U) | (writable ? EPOLLOUT : 0U));
  } else {
    socket_.stop();
  }
}

void Channel::on_socket_ready(int socket, std::uint32_t events) {
  ares_process_fd(channel_, (events & ~EPOLLOUT) != 0 ? socket : ARES_SOCKET_BAD,
                  (events & EPOLLOUT) != 0 ? socket : ARES_SOCKET_BAD);
  // Only now, because a channel must not be destroyed from inside its own callback.
  if (is_over_) {
    deliver();
  }
}

void Channel::on_result(int status, ByteView message) {
  is_over_ = true;
  if (!message.empty()) {
    received_ =
        protocol_ == Protocol::kUdp ? std::move(datagram_) : Bytes(message.begin(), message.end());
  } else if (out_of_descriptors_) {
    received_ = tl::unexpected(ReplyStatus::kOverLimit);
  } else if (status == ARES_ETIMEOUT) {
    received_ = tl::unexpected(ReplyStatus::kTimeout);
  } else {
    received_ = tl::unexpected(status == ARES_EBADRESP ? ReplyStatus::kMalformed
                                                       : ReplyStatus::kUnreachable);
  }
}

void Channel::deliver() {
  failed_at_once_.cancel();
  const auto on_received = std::move(on_received_);
  on_received(std::move(received_));
}

ChannelPool::ChannelPool(EventLoop& loop)
    : scheduler_(loop), sockets_(loop), release_timer_(loop, [this] { idle_.clear(); }) {}

std::unique_ptr<Channel> ChannelPool::take(Protocol protocol) {
  if (protocol == Protocol::kTcp || idle_.empty()) {
    return std::make_unique<Channel>(scheduler_, sockets_, protocol);
  }
  std::unique_ptr<Channel> channel = std::move(idle_.back());
  idle_.pop_back();
  return channel;
}

void ChannelPool::give_back(std::unique_ptr<Channel> channel) {
  if (channel && channel->can_be_reused() && idle_.size() < kIdleChannels) {
    idle_.push_back(std::move(channel));
    if (!release_timer_.running()) {
      release_timer_.start_after(kIdleChannelTime);
    }
  }
}

}  // namespace hipresolve
