#include "daemon/dns/exchange.h"

#include <cerrno>

namespace hipresolve {
namespace {

// c-ares reports a lack of descriptors as a refused connection.
ReplyStatus status_of_failed_send() {
  return errno == EMFILE || errno == ENFILE ? ReplyStatus::kOverLimit : ReplyStatus::kUnreachable;
}

}  // namespace

Exchange::Exchange(EventLoop& loop, Plan plan, std::function<void(Reply)> on_reply)
    : loop_(loop),
      plan_(std::move(plan)),
      on_reply_(std::move(on_reply)),
      deadline_(loop, [this] { finish(); }) {
  errno = 0;
  if (open_channel() && choose_server()) {
    const Bytes query = encode_query(plan_.question, plan_.options);
    const auto callback = [](void* self, int status, int /*timeouts*/, auto* message, int size) {
      static_cast<Exchange*>(self)->on_result(status, ByteView(message, size));
    };
    ares_send(channel_, query.data(), static_cast<int>(query.size()), callback, this);
  } else {
    reply_ = Reply{.status = status_of_failed_send()};
  }
  deadline_.start_after(reply_ ? 0us : plan_.timeout);
}

Exchange::~Exchange() {
  if (channel_ != nullptr) {
    ares_destroy(channel_);
  }
}

bool Exchange::open_channel() {
  std::string lookups = "b";
  ares_options options{};
  // NOCHECKRESP: otherwise c-ares hides SERVFAIL and REFUSED.
  options.flags = ARES_FLAG_NOCHECKRESP | (plan_.options.edns ? ARES_FLAG_EDNS : 0) |
                  (plan_.tcp_only ? ARES_FLAG_USEVC : 0);
  options.ednspsz = kEdnsPayloadSize;
  // Our own deadline comes first, and the caller does the retrying.
  options.timeout = static_cast<int>(2 * whole<std::chrono::milliseconds>(plan_.timeout));
  options.tries = 1;
  options.sock_state_cb_data = this;
  options.sock_state_cb = [](void* self, ares_socket_t socket, int readable, int writable) {
    static_cast<Exchange*>(self)->on_socket_state(socket, readable != 0, writable != 0);
  };
  // With every setting given, c-ares 1.18 reads no file. Later releases read this one.
  std::string no_file = "/dev/null";
  options.resolvconf_path = no_file.data();
  options.lookups = lookups.data();
  options.ndots = 1;
  in_addr placeholder{htonl(INADDR_LOOPBACK)};
  options.servers = &placeholder;
  options.nservers = 1;
  int given = ARES_OPT_FLAGS | ARES_OPT_EDNSPSZ | ARES_OPT_TIMEOUTMS | ARES_OPT_TRIES |
              ARES_OPT_SOCK_STATE_CB | ARES_OPT_RESOLVCONF | ARES_OPT_LOOKUPS | ARES_OPT_NDOTS |
              ARES_OPT_SERVERS | ARES_OPT_DOMAINS | ARES_OPT_SORTLIST | ARES_OPT_NOROTATE;
#ifdef ARES_OPT_QUERY_CACHE
  given |= ARES_OPT_QUERY_CACHE;  // with a lifetime of 0, which turns it off
#endif
  return ares_init_options(&channel_, &options, given) == ARES_SUCCESS;
}

bool Exchange::choose_server() {
  const Endpoint& server = plan_.server;
  std::string text = Endpoint{server.address, server.port}.text();
  if (!server.interface.empty()) {
    // Before 1.24 c-ares knows no scopes; since then it wants one for a link-local server.
    if (ARES_VERSION >= 0x011800) {
      text += "%" + server.interface;
    } else {
      ares_set_local_dev(channel_, server.interface.c_str());
    }
  }
  return ares_set_servers_ports_csv(channel_, text.c_str()) == ARES_SUCCESS;
}

void Exchange::on_socket_state(int socket, bool readable, bool writable) {
  sockets_.erase(socket);
  if (readable || writable) {
    sockets_[socket] = loop_.watch_descriptor(
        socket, (readable ? EPOLLIN : 0U) | (writable ? EPOLLOUT : 0U),
        [this, socket](std::uint32_t events) { on_socket_ready(socket, events); });
  }
}

void Exchange::on_socket_ready(int socket, std::uint32_t events) {
  errno = 0;
  ares_process_fd(channel_, (events & ~EPOLLOUT) != 0 ? socket : ARES_SOCKET_BAD,
                  (events & EPOLLOUT) != 0 ? socket : ARES_SOCKET_BAD);
  // Only now, because a channel must not be destroyed from inside its own callback.
  if (reply_) {
    finish();
  }
}

void Exchange::on_result(int status, ByteView message) {
  if (!message.empty()) {
    reply_ = read_reply(plan_.question, message, plan_.trust_authentic_data);
  } else if (status == ARES_ETIMEOUT) {
    reply_ = Reply{.status = ReplyStatus::kTimeout};
  } else {
    reply_ = Reply{.status =
                       status == ARES_EBADRESP ? ReplyStatus::kMalformed : status_of_failed_send()};
  }
}

void Exchange::finish() {
  deadline_.cancel();
  const auto on_reply = std::move(on_reply_);
  on_reply(reply_ ? std::move(*reply_) : Reply{.status = ReplyStatus::kTimeout});
}

}  // namespace hipresolve
