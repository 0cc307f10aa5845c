#include "daemon/server/acceptor.h"

#include <spdlog/spdlog.h>
#include <sys/socket.h>

#include "posix/files.h"

namespace hipresolve {

Acceptor::Acceptor(EventLoop& loop, FileDescriptor socket,
                   std::function<void(FileDescriptor)> on_client)
    : socket_(std::move(socket)),
      on_client_(std::move(on_client)),
      watch_(
          loop.watch_descriptor(socket_.get(), EPOLLIN, [this](std::uint32_t) { accept_some(); })),
      pause_(loop, [this] { watch_.set_enabled(true); }) {}

void Acceptor::accept_some() {
  // Bounded, so that a flood on one socket leaves time for the others.
  constexpr int kBatch = 32;
  for (int i = 0; i < kBatch; ++i) {
    FileDescriptor client(accept4(socket_.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
    if (client) {
      starved_ = false;
      on_client_(std::move(client));
    } else if (errno == EAGAIN) {
      return;
    } else if (errno != ECONNABORTED) {
      // Out of descriptors. The socket stays readable, so watching it would spin.
      if (!std::exchange(starved_, true)) {
        spdlog::warn("cannot accept connections for now: {}", errno_text());
      }
      watch_.set_enabled(false);
      pause_.start_after(50ms);
      return;
    }
  }
}

}  // namespace hipresolve
