// An IPv4 or IPv6 address.
#pragma once

#include <array>
#include <compare>
#include <string>
#include <string_view>

#include "common/bytes.h"
#include "common/result.h"

namespace hipresolve {

class IpAddress {
 public:
  IpAddress() = default;  // "::"

  static Result<IpAddress> parse(std::string_view text);
  static std::optional<IpAddress> from_bytes(ByteView bytes);  // 4 or 16 of them
  static IpAddress from_u32(std::uint32_t host_order);

  ByteView bytes() const { return ByteView(bytes_).first(is_v4_ ? 4 : 16); }
  std::uint32_t low_bits() const;
  std::string text() const;

  bool is_v4() const { return is_v4_; }
  bool is_hit() const;
  bool is_loopback() const;
  // Whether a HIP packet could be sent here: no HIT, multicast, broadcast or unspecified address.
  bool is_locator() const;

  auto operator<=>(const IpAddress&) const = default;

 private:
  IpAddress unmapped() const;

  bool is_v4_ = false;
  std::array<std::uint8_t, 16> bytes_{};
};

}  // namespace hipresolve
