// The IPv4 range from which Local Scope Identifiers, the 32-bit stand-ins for HITs, are drawn.
#pragma once

#include "common/hit.h"
#include "common/ip_address.h"

namespace hipresolve {

class LsiPrefix {
 public:
  static Result<LsiPrefix> parse(std::string_view text);  // such as "1.0.0.0/8"

  // The prefix plus the HIT's low bits; nothing where that is the network or broadcast address.
  std::optional<IpAddress> lsi_for(const Hit& hit) const;
  bool contains(const IpAddress& address) const;
  std::string text() const;

  bool operator==(const LsiPrefix&) const = default;

 private:
  LsiPrefix(std::uint32_t network, unsigned length) : network_(network), length_(length) {}
  std::uint32_t host_mask() const { return UINT32_MAX >> length_; }

  std::uint32_t network_;
  unsigned length_;
};

}  // namespace hipresolve
