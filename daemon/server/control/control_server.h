// The control socket: its connections, and the introspection that every Varlink service has.
#pragma once

#include "daemon/server/acceptor.h"
#include "daemon/server/control/control_methods.h"

namespace hipresolve {

class ControlServer {
 public:
  ControlServer(ServerContext context, ControlMethods& methods, FileDescriptor socket);

 private:
  void on_client(FileDescriptor socket);
  void dispatch(const SharedCall& call);

  ServerContext context_;
  ControlMethods& methods_;
  std::unordered_map<int, std::shared_ptr<VarlinkConnection>> connections_;  // by descriptor
  Acceptor acceptor_;
};

}  // namespace hipresolve
