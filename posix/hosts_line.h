// The hosts line of nsswitch.conf.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hipresolve {

inline constexpr const char* kNsswitchPath = "/etc/nsswitch.conf";

struct HostsService {
  std::string name;
  std::string actions;  // with their brackets
};

// Without such a line, glibc's default.
std::vector<HostsService> parse_hosts_line(std::string_view nsswitch_conf);

}  // namespace hipresolve
