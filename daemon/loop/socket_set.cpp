#include "daemon/loop/socket_set.h"

#include <algorithm>
#include <system_error>

namespace hipresolve {

void SocketSet::Member::watch(int socket, std::uint32_t events) {
  stop();
  epoll_event wanted{events, {this}};
  if (epoll_ctl(set_.epoll_.get(), EPOLL_CTL_ADD, socket, &wanted) == 0) {
    socket_ = socket;
  }
}

void SocketSet::Member::stop() {
  if (!is_watching()) {
    return;
  }
  epoll_ctl(set_.epoll_.get(), EPOLL_CTL_DEL, std::exchange(socket_, -1), nullptr);
  for (epoll_event& event : set_.undispatched_) {
    event.data.ptr = event.data.ptr == this ? nullptr : event.data.ptr;
  }
}

SocketSet::SocketSet(EventLoop& loop) : epoll_(epoll_create1(EPOLL_CLOEXEC)) {
  if (!epoll_) {
    throw std::system_error(errno, std::generic_category(), "cannot watch sockets");
  }
  watch_ = loop.watch_descriptor(epoll_.get(), EPOLLIN, [this](std::uint32_t) { dispatch(); });
}

void SocketSet::dispatch() {
  const int count = epoll_wait(epoll_.get(), batch_.data(), static_cast<int>(batch_.size()), 0);
  undispatched_ = std::span(batch_).first(std::max(count, 0));
  while (!undispatched_.empty()) {
    const epoll_event event = undispatched_.front();
    undispatched_ = undispatched_.subspan(1);
    if (const auto* member = static_cast<Member*>(event.data.ptr)) {
      // A copy, because the callback may destroy its member.
      const Member::Callback on_ready = member->on_ready_;
      on_ready(member->socket_, event.events);
    }
  }
}

}  // namespace hipresolve
