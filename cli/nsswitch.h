// The hosts line of nsswitch.conf, and where the module belongs in it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hipresolve::cli {

class HostsLine {
 public:
  // Without such a line, glibc's default.
  explicit HostsLine(std::string_view nsswitch_conf);

  // What keeps the module from working as it should, if anything.
  std::optional<std::string> fault() const;
  std::string corrected() const;

 private:
  struct Service {
    std::string name;
    std::string actions;  // with their brackets
  };

  std::size_t position_of(std::string_view name) const;

  std::vector<Service> services_{{"files"}, {"dns"}};
};

}  // namespace hipresolve::cli
