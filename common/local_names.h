// The names of nss-myhostname and mDNS, which the DNS must not be asked for. Free of dependencies,
// because the NSS module includes it.
#pragma once

#include <array>
#include <string_view>

namespace hipresolve {

inline constexpr std::array<std::string_view, 5> kLocalDomains{"localhost", "localhost.localdomain",
                                                               "local", "_gateway", "_outbound"};

}  // namespace hipresolve
