// Which IPv6 addresses are HITs. Free of dependencies, because the NSS module includes it.
#pragma once

#include <cstdint>

namespace hipresolve {

// 2001:10::/28 (HIPv1), 2001:20::/28 (HIPv2) and 2001:30::/28 (hierarchical).
constexpr bool has_hit_prefix(const std::uint8_t* address) {
  return address[0] == 0x20 && address[1] == 0x01 && address[2] == 0 && address[3] >= 0x10 &&
         address[3] < 0x40;
}

}  // namespace hipresolve
