// Takes the connections of a listening socket.
#pragma once

#include "daemon/loop/event_loop.h"
#include "posix/file_descriptor.h"

namespace hipresolve {

class Acceptor {
 public:
  Acceptor(EventLoop& loop, FileDescriptor socket, std::function<void(FileDescriptor)> on_client);

 private:
  void accept_waiting();
  void accept_one();

  FileDescriptor socket_;
  std::function<void(FileDescriptor)> on_client_;
  Watch watch_;
  Timer pause_;
  bool starved_ = false;
};

}  // namespace hipresolve
