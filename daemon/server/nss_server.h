// Serves the NSS module: one request and one reply on each connection.
#pragma once

#include "common/nss_wire.h"
#include "daemon/server/acceptor.h"
#include "daemon/server/runtime_directory.h"
#include "daemon/server/server_context.h"

namespace hipresolve {

class NssServer {
 public:
  NssServer(ServerContext context, const Generation& generation, FileDescriptor socket);

 private:
  using ClientId = std::uint64_t;
  struct Client {
    FileDescriptor socket;
    Quota::Share share;
    UserId user;
    Instant connected;
    Watch watch;  // only while the request has yet to come
    std::uint32_t generation = 0;
  };

  void on_client(FileDescriptor socket);
  void read_request(ClientId id);
  void serve(ClientId id, Client& client, const nss_wire::Request& request);
  void answer(ClientId id, const Resolution& resolution);
  bool send_status(int socket, nss_wire::Status status);
  void tend_waiting_clients();

  ServerContext context_;
  const Generation& generation_;
  std::unordered_map<ClientId, Client> clients_;
  ClientId next_id_ = 0;
  Bytes reply_;
  Timer tick_;
  Acceptor acceptor_;
};

}  // namespace hipresolve
