#include "common/ip_address.h"

#include <arpa/inet.h>

#include <algorithm>
#include <cstring>

#include "common/hit_prefixes.h"
#include "common/text.h"

namespace hipresolve {

Result<IpAddress> IpAddress::parse(std::string_view text) {
  IpAddress address;
  address.is_v4_ = text.find(':') == std::string_view::npos;
  if (text.find('\0') != std::string_view::npos ||
      inet_pton(address.is_v4_ ? AF_INET : AF_INET6, std::string(text).c_str(),
                address.bytes_.data()) != 1) {
    return fail("'{}' is not an IP address", printable(text));
  }
  return address;
}

std::optional<IpAddress> IpAddress::from_bytes(ByteView bytes) {
  if (bytes.size() != 4 && bytes.size() != 16) {
    return std::nullopt;
  }
  IpAddress address;
  address.is_v4_ = bytes.size() == 4;
  std::ranges::copy(bytes, address.bytes_.begin());
  return address;
}

IpAddress IpAddress::from_u32(std::uint32_t host_order) {
  const std::uint32_t network_order = htonl(host_order);
  return *from_bytes({reinterpret_cast<const std::uint8_t*>(&network_order), 4});
}

std::uint32_t IpAddress::low_bits() const {
  std::uint32_t network_order = 0;
  std::memcpy(&network_order, bytes().last(4).data(), 4);
  return ntohl(network_order);
}

std::string IpAddress::text() const {
  std::array<char, INET6_ADDRSTRLEN> text{};
  return inet_ntop(is_v4_ ? AF_INET : AF_INET6, bytes_.data(), text.data(), text.size());
}

bool IpAddress::is_hit() const { return !is_v4_ && has_hit_prefix(bytes_.data()); }

bool IpAddress::is_loopback() const {
  const IpAddress plain = unmapped();
  return plain.is_v4_ ? plain.bytes_[0] == 127
                      : std::ranges::equal(bytes_, in6addr_loopback.s6_addr);
}

bool IpAddress::is_locator() const {
  const IpAddress plain = unmapped();
  if (plain.is_v4_) {
    const std::uint32_t value = plain.low_bits();
    return value != INADDR_ANY && value != INADDR_BROADCAST && !IN_MULTICAST(value);
  }
  return *this != IpAddress() && bytes_[0] != 0xFF && !is_hit();
}

IpAddress IpAddress::unmapped() const {
  constexpr std::array<std::uint8_t, 12> kV4Mapped{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF};
  const bool mapped = !is_v4_ && std::ranges::equal(bytes().first(12), kV4Mapped);
  return mapped ? from_u32(low_bits()) : *this;
}

}  // namespace hipresolve
