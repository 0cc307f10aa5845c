#include "daemon/loop/socket_set.h"

#include <gtest/gtest.h>
#include <sys/eventfd.h>

#include <list>

namespace hipresolve {
namespace {

struct ReadySocket {
  ReadySocket(SocketSet& set, const std::function<void(ReadySocket&)>& on_ready)
      : member(set, [this, on_ready](int, std::uint32_t) { on_ready(*this); }) {
    member.watch(descriptor.get(), EPOLLIN);
  }

  FileDescriptor descriptor{eventfd(1, EFD_CLOEXEC)};
  SocketSet::Member member;
};

struct ReadySockets : testing::Test {
  void make_ten(const std::function<void(ReadySocket&)>& on_ready) {
    while (sockets.size() < 10) {
      sockets.emplace_back(set, [this, on_ready](ReadySocket& socket) {
        ++calls;
        on_ready(socket);
      });
    }
  }

  EventLoop loop;
  SocketSet set{loop};
  std::list<ReadySocket> sockets;
  int calls = 0;
};

TEST_F(ReadySockets, AreServedInOneTurnOfTheLoop) {
  make_ten([](ReadySocket& socket) { socket.member.stop(); });
  ASSERT_GT(sd_event_run(loop.handle(), 0), 0);
  EXPECT_EQ(calls, 10);
  EXPECT_EQ(sd_event_run(loop.handle(), 0), 0);
}

TEST_F(ReadySockets, AreSkippedOnceAnEarlierCallbackDestroyedThem) {
  make_ten([this](ReadySocket&) { sockets.clear(); });
  ASSERT_GT(sd_event_run(loop.handle(), 0), 0);
  EXPECT_EQ(calls, 1);
}

}  // namespace
}  // namespace hipresolve
