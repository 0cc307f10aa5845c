#include "common/reverse_name.h"

#include <algorithm>

namespace hipresolve {

DomainName reverse_name_of(const IpAddress& address) {
  std::string text = address.is_v4() ? "in-addr.arpa" : "ip6.arpa";
  for (const std::uint8_t byte : address.bytes()) {
    text.insert(0, address.is_v4() ? fmt::format("{}.", byte)
                                   : fmt::format("{:x}.{:x}.", byte & 15, byte >> 4));
  }
  return DomainName::parse(text).value();
}

std::optional<IpAddress> reversed_address(const DomainName& name) {
  std::vector<std::string> labels;
  for (DomainName rest = name.lower_case(); !rest.is_root(); rest = rest.parent()) {
    labels.emplace_back(as_text(rest.wire().subspan(1, rest.wire().front())));
  }
  std::ranges::reverse(labels);
  const bool v4 = labels.size() == 6 && labels[0] == "arpa" && labels[1] == "in-addr";
  const bool v6 = labels.size() == 34 && labels[0] == "arpa" && labels[1] == "ip6";
  std::string text;
  for (std::size_t i = 2; i < labels.size(); ++i) {
    if (!v4 && !(v6 && labels[i].size() == 1)) {
      return std::nullopt;
    }
    const bool starts_group = i > 2 && (v4 || i % 4 == 2);
    text += (starts_group ? (v4 ? "." : ":") : "") + labels[i];
  }
  const auto address = IpAddress::parse(text);
  return address && address->is_v4() == v4 ? std::optional(*address) : std::nullopt;
}

}  // namespace hipresolve
