// Usage: time_lookups HOSTS PAUSE_US <NAMES
//
// Calls getaddrinfo for each name, and prints its start and its time in nanoseconds, and its first
// address or "-". HOSTS replaces the hosts line of nsswitch.conf, which also bypasses nscd; "nscd"
// does neither.

#include <netdb.h>
#include <nss.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <iostream>
#include <iterator>
#include <string>
#include <vector>

int main(int argc, char** argv) {
  if (argc != 3) {
    return 2;
  }
  if (std::string_view(argv[1]) != "nscd") {
    __nss_configure_lookup("hosts", argv[1]);
  }
  const auto pause = static_cast<useconds_t>(std::strtoul(argv[2], nullptr, 10));
  std::ios::sync_with_stdio(false);
  const std::vector<std::string> names(std::istream_iterator<std::string>(std::cin), {});
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  std::string report;
  for (const std::string& name : names) {
    addrinfo* list = nullptr;
    const auto start = std::chrono::steady_clock::now();
    const int error = getaddrinfo(name.c_str(), nullptr, &hints, &list);
    const std::chrono::nanoseconds took = std::chrono::steady_clock::now() - start;
    std::array<char, 64> address{'-'};
    if (error == 0) {
      getnameinfo(list->ai_addr, list->ai_addrlen, address.data(), address.size(), nullptr, 0,
                  NI_NUMERICHOST);
      freeaddrinfo(list);
    }
    report += std::to_string(start.time_since_epoch() / std::chrono::nanoseconds(1)) + " " +
              std::to_string(took.count()) + " " + address.data() + "\n";
    if (pause > 0) {
      usleep(pause);
    }
  }
  std::cout << report;
  return 0;
}
