// The hosts line of nsswitch.conf, and where the module belongs in it.
#pragma once

#include <optional>

#include "posix/hosts_line.h"

namespace hipresolve::cli {

class HostsLine {
 public:
  explicit HostsLine(std::string_view nsswitch_conf) : services_(parse_hosts_line(nsswitch_conf)) {}

  // What keeps the module from working as it should, if anything.
  std::optional<std::string> fault() const;
  std::string corrected() const;

 private:
  std::size_t position_of(std::string_view name) const;

  std::vector<HostsService> services_;
};

}  // namespace hipresolve::cli
