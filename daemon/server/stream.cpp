#include "daemon/server/stream.h"

#include <sys/socket.h>

#include <array>
#include <cerrno>

#include "daemon/limits.h"

namespace hipresolve {

Stream::Stream(EventLoop& loop, FileDescriptor socket, Quota::Share share, Events events)
    : socket_(std::move(socket)),
      share_(std::move(share)),
      events_(std::move(events)),
      watch_(loop.watch_descriptor(socket_.get(), EPOLLIN,
                                   [this](std::uint32_t ready) { on_ready(ready); })),
      nudge_timer_(loop, events_.on_progress),
      close_timer_(loop, events_.on_closed) {
  restart_idle_timer();
}

void Stream::send(std::string_view data) {
  if (!closing_) {
    output_ += data;
    flush();
  }
}

void Stream::set_reading(bool reading) {
  reading_ = reading;
  update_watch();
}

void Stream::close() {
  closing_ = true;
  watch_ = {};
  close_timer_.start_after(0us);
}

void Stream::restart_idle_timer() {
  if (!closing_) {
    close_timer_.start_after(limits::kIdleTime);
  }
}

void Stream::suspend_idle_timer() {
  if (!closing_) {
    close_timer_.cancel();
  }
}

void Stream::on_ready(std::uint32_t events) {
  if ((events & EPOLLOUT) != 0) {
    flush();
    if (unsent() == 0) {
      nudge();
    }
  }
  // What a client sent before it hung up is still read: it may be a one-way call.
  if ((events & EPOLLIN) != 0) {
    receive();
  } else if ((events & (EPOLLHUP | EPOLLERR)) != 0) {
    close();
  }
}

void Stream::receive() {
  std::array<char, 4096> buffer;
  const ssize_t size = recv(socket_.get(), buffer.data(), buffer.size(), 0);
  if (size > 0) {
    events_.on_data({buffer.data(), static_cast<std::size_t>(size)});
  } else if (size == 0) {
    input_ended_ = true;
    update_watch();
    nudge();
  } else if (errno != EAGAIN) {
    close();
  }
}

void Stream::flush() {
  const ssize_t size = ::send(socket_.get(), output_.data() + sent_, unsent(), MSG_NOSIGNAL);
  if (size < 0 && errno != EAGAIN) {
    close();
    return;
  }
  sent_ += std::max<ssize_t>(size, 0);
  if (sent_ >= unsent()) {
    output_ = output_.substr(std::exchange(sent_, 0));
  }
  update_watch();
}

void Stream::update_watch() {
  if (watch_) {
    watch_.set_events((reading_ && !input_ended_ ? EPOLLIN : 0U) | (unsent() > 0 ? EPOLLOUT : 0U));
  }
}

}  // namespace hipresolve
