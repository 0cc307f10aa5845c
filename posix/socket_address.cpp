#include "posix/socket_address.h"

#include <net/if.h>
#include <netinet/in.h>
#include <sys/un.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstring>

#include "common/text.h"

namespace hipresolve {
namespace {

template <typename Raw>
SocketAddress wrap(const Raw& raw) {
  SocketAddress address{.size = sizeof raw};
  std::memcpy(&address.storage, &raw, sizeof raw);
  return address;
}

template <typename Raw>
Raw unwrap(const sockaddr* address) {
  Raw raw{};
  std::memcpy(&raw, address, sizeof raw);
  return raw;
}

}  // namespace

Result<Endpoint> Endpoint::parse(std::string_view text) {
  std::string_view host = text;
  std::string_view port = "53";
  const std::size_t colon = text.rfind(':');
  if (colon != std::string_view::npos &&
      (text.find(':') == colon || text.substr(0, colon).ends_with(']'))) {
    host = text.substr(0, colon);
    port = text.substr(colon + 1);
  }
  if (host.starts_with('[') && host.ends_with(']')) {
    host = host.substr(1, host.size() - 2);
  }
  const std::size_t percent = host.find('%');
  const auto address = IpAddress::parse(host.substr(0, percent));
  if (!address) {
    return fail("'{}' is not an IP address with an optional port", printable(text));
  }
  Endpoint endpoint{.address = *address, .port = 0};
  const char* end = port.data() + port.size();
  if (std::from_chars(port.data(), end, endpoint.port).ptr != end || endpoint.port == 0) {
    return fail("the port in '{}' must be between 1 and 65535", printable(text));
  }
  if (percent != std::string_view::npos) {
    endpoint.interface = host.substr(percent + 1);
    if (address->is_v4() || endpoint.interface.empty() || endpoint.interface.size() >= IFNAMSIZ ||
        printable(endpoint.interface) != endpoint.interface) {
      return fail("in '{}', only an IPv6 address takes '%' and an interface", printable(text));
    }
  }
  return endpoint;
}

std::string Endpoint::text() const {
  if (address.is_v4()) {
    return fmt::format("{}:{}", address.text(), port);
  }
  return fmt::format("[{}{}{}]:{}", address.text(), interface.empty() ? "" : "%", interface, port);
}

SocketAddress SocketAddress::of(const Endpoint& endpoint) {
  if (endpoint.address.is_v4()) {
    return wrap(sockaddr_in{.sin_family = AF_INET,
                            .sin_port = htons(endpoint.port),
                            .sin_addr = {htonl(endpoint.address.low_bits())}});
  }
  sockaddr_in6 raw{.sin6_family = AF_INET6, .sin6_port = htons(endpoint.port)};
  std::ranges::copy(endpoint.address.bytes(), raw.sin6_addr.s6_addr);
  raw.sin6_scope_id = endpoint.interface.empty() ? 0 : if_nametoindex(endpoint.interface.c_str());
  return wrap(raw);
}

Result<SocketAddress> SocketAddress::of_path(const std::string& path) {
  sockaddr_un raw{.sun_family = AF_UNIX};
  if (path.size() >= sizeof raw.sun_path) {
    return fail("{}: a socket's path may have at most {} bytes", printable(path),
                sizeof raw.sun_path - 1);
  }
  std::ranges::copy(path, raw.sun_path);
  return wrap(raw);
}

std::optional<Endpoint> SocketAddress::endpoint() const { return endpoint_of(get()); }

std::optional<Endpoint> endpoint_of(const sockaddr* address) {
  if (address != nullptr && address->sa_family == AF_INET) {
    const auto raw = unwrap<sockaddr_in>(address);
    return Endpoint{IpAddress::from_u32(ntohl(raw.sin_addr.s_addr)), ntohs(raw.sin_port)};
  }
  if (address != nullptr && address->sa_family == AF_INET6) {
    const auto raw = unwrap<sockaddr_in6>(address);
    std::array<char, IF_NAMESIZE> interface {};
    if (raw.sin6_scope_id != 0) {
      if_indextoname(raw.sin6_scope_id, interface.data());
    }
    return Endpoint{*IpAddress::from_bytes(raw.sin6_addr.s6_addr), ntohs(raw.sin6_port),
                    interface.data()};
  }
  return std::nullopt;
}

}  // namespace hipresolve
