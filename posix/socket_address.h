// The addresses of IP and Unix sockets.
#pragma once

#include <sys/socket.h>

#include <string>

#include "common/ip_address.h"

namespace hipresolve {

struct Endpoint {
  IpAddress address;
  std::uint16_t port = 53;
  std::string interface;  // the scope of a link-local address

  // "192.0.2.1", "192.0.2.1:5353", "2001:db8::1", "[fe80::1%eth0]:5353".
  static Result<Endpoint> parse(std::string_view text);
  std::string text() const;

  bool operator==(const Endpoint&) const = default;
};

// An address in the form that system calls take and fill in.
struct SocketAddress {
  sockaddr_storage storage{};
  socklen_t size = sizeof storage;

  static SocketAddress of(const Endpoint& endpoint);
  static Result<SocketAddress> of_path(const std::string& path);

  std::optional<Endpoint> endpoint() const;
  int family() const { return storage.ss_family; }
  sockaddr* get() { return reinterpret_cast<sockaddr*>(&storage); }
  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&storage); }
};

// The address in a sockaddr_in or sockaddr_in6; nothing for other families and for null.
std::optional<Endpoint> endpoint_of(const sockaddr* address);

}  // namespace hipresolve
