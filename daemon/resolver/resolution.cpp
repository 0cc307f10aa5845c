#include "daemon/resolver/resolution.h"

#include <algorithm>
#include <array>

namespace hipresolve {

std::string_view name_of(Verdict verdict) {
  constexpr std::array kNames{"addresses", "hits",    "lsis",      "locators",      "identities",
                              "not_found", "no_data", "try_again", "unrecoverable", "no_opinion"};
  return kNames.at(static_cast<std::size_t>(verdict));
}

std::vector<std::string> Resolution::host_names() const {
  std::vector<std::string> names{name.text()};
  for (const DomainName& alias : aliases) {
    // Programs put these in logs and command lines.
    if (alias.is_host_name()) {
      names.push_back(alias.text());
    }
  }
  std::rotate(names.begin(), names.end() - 1, names.end());
  return names;
}

}  // namespace hipresolve
