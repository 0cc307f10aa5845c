#include "common/lsi_prefix.h"

#include <charconv>

#include "common/text.h"

namespace hipresolve {

Result<LsiPrefix> LsiPrefix::parse(std::string_view text) {
  const std::size_t slash = text.find('/');
  const auto network = IpAddress::parse(text.substr(0, slash));
  const std::string_view digits = text.substr(slash + 1);
  unsigned length = 0;
  const char* end = digits.data() + digits.size();
  if (!network || !network->is_v4() || std::from_chars(digits.data(), end, length).ptr != end) {
    return fail("'{}' is not an IPv4 prefix such as 1.0.0.0/8", printable(text));
  }
  if (length < 4 || length > 24) {
    return fail("the prefix length must be between 4 and 24");
  }
  const LsiPrefix prefix(network->low_bits(), length);
  if ((prefix.network_ & prefix.host_mask()) != 0) {
    return fail("'{}' has bits set after the prefix", text);
  }
  return prefix;
}

std::optional<IpAddress> LsiPrefix::lsi_for(const Hit& hit) const {
  const std::uint32_t host = hit.address().low_bits() & host_mask();
  if (host == 0 || host == host_mask()) {
    return std::nullopt;
  }
  return IpAddress::from_u32(network_ | host);
}

bool LsiPrefix::contains(const IpAddress& address) const {
  return address.is_v4() && (address.low_bits() & ~host_mask()) == network_;
}

std::string LsiPrefix::text() const {
  return fmt::format("{}/{}", IpAddress::from_u32(network_).text(), length_);
}

}  // namespace hipresolve
