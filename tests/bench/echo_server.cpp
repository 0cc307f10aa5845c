// The least that a daemon can cost: accept, read, write, close.

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <array>
#include <cstdio>

int main() {
  const sockaddr_un address{AF_UNIX, "/run/echo"};
  const int listener = socket(AF_UNIX, SOCK_SEQPACKET, 0);
  if (bind(listener, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0 ||
      listen(listener, SOMAXCONN) != 0) {
    std::perror(address.sun_path);
    return 1;
  }
  std::fputs("listening\n", stderr);
  for (;;) {
    const int client = accept(listener, nullptr, nullptr);
    std::array<char, 256> message;
    if (const ssize_t size = recv(client, message.data(), message.size(), 0); size > 0) {
      send(client, message.data(), size, MSG_NOSIGNAL);
    }
    close(client);
  }
}
