// libnss_floor.so.2: the least that an NSS module can cost. It returns a constant; for names that
// begin with 'e' it first makes one connection and one round trip to echo_server.

#include <netdb.h>
#include <nss.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cstring>

namespace {

bool round_trip(const char* name, char* buffer, size_t size) {
  const sockaddr_un address{AF_UNIX, "/run/echo"};
  const int server = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
  const bool echoed =
      connect(server, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0 &&
      send(server, name, std::strlen(name), 0) > 0 && recv(server, buffer, size, 0) > 0;
  close(server);
  return echoed;
}

}  // namespace

extern "C" nss_status _nss_floor_gethostbyname4_r(const char* name, gaih_addrtuple** result,
                                                  char* buffer, size_t size, int* /*error*/,
                                                  int* /*host_error*/, int32_t* /*ttl*/) {
  if (name[0] == 'e' && !round_trip(name, buffer, size)) {
    return NSS_STATUS_UNAVAIL;
  }
  *result = reinterpret_cast<gaih_addrtuple*>(buffer);
  **result = {.family = AF_INET, .addr = {htonl(0xC0000201)}};
  return NSS_STATUS_SUCCESS;
}
