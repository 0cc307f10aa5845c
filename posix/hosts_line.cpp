#include "posix/hosts_line.h"

#include <algorithm>
#include <sstream>

namespace hipresolve {

std::vector<HostsService> parse_hosts_line(std::string_view nsswitch_conf) {
  std::vector<HostsService> services{{"files"}, {"dns"}};
  std::istringstream lines{std::string(nsswitch_conf)};
  for (std::string line; std::getline(lines, line);) {
    line = line.substr(0, line.find('#'));
    const std::size_t colon = line.find(':');
    std::string database;
    std::istringstream(line.substr(0, colon)) >> database;
    if (colon == std::string::npos || database != "hosts") {
      continue;
    }
    services.clear();
    for (std::size_t start = colon + 1;
         (start = line.find_first_not_of(" \t\r", start)) != std::string::npos;) {
      const bool is_actions = line[start] == '[';
      const std::size_t end = is_actions ? std::min(line.find(']', start), line.size()) + 1
                                         : line.find_first_of(" \t\r[", start);
      const std::string word = line.substr(start, end - start);
      if (!is_actions) {
        services.push_back({word});
      } else if (!services.empty()) {
        services.back().actions += word;
      }
      start = end;
    }
  }
  return services;
}

}  // namespace hipresolve
