#include "cli/nsswitch.h"

#include <algorithm>
#include <sstream>

#include "common/text.h"

namespace hipresolve::cli {
namespace {

constexpr std::string_view kActions = "[!UNAVAIL=return]";

std::string without_blanks(std::string text) {
  std::erase_if(text, [](char character) { return character == ' ' || character == '\t'; });
  return text;
}

}  // namespace

HostsLine::HostsLine(std::string_view nsswitch_conf) {
  std::istringstream lines{std::string(nsswitch_conf)};
  for (std::string line; std::getline(lines, line);) {
    line = line.substr(0, line.find('#'));
    const std::size_t colon = line.find(':');
    if (colon == std::string::npos || without_blanks(line.substr(0, colon)) != "hosts") {
      continue;
    }
    services_.clear();
    for (std::size_t start = colon + 1;
         (start = line.find_first_not_of(" \t\r", start)) != std::string::npos;) {
      const bool is_actions = line[start] == '[';
      const std::size_t end = is_actions ? std::min(line.find(']', start), line.size()) + 1
                                         : line.find_first_of(" \t\r[", start);
      const std::string word = line.substr(start, end - start);
      if (!is_actions) {
        services_.push_back({word});
      } else if (!services_.empty()) {
        services_.back().actions += word;
      }
      start = end;
    }
  }
}

std::optional<std::string> HostsLine::fault() const {
  const std::size_t hip = position_of("hip");
  const std::size_t dns = std::min(position_of("dns"), position_of("resolve"));
  if (hip == services_.size()) {
    return "the hosts line does not name hip";
  }
  if (dns < hip) {
    return fmt::format("{} comes before hip, and answers first", services_[dns].name);
  }
  if (hip < position_of("files") && position_of("files") < dns) {
    return "hip comes before files, and hides /etc/hosts";
  }
  if (dns < services_.size() &&
      !equal_ignoring_case(without_blanks(services_[hip].actions), kActions)) {
    return fmt::format("hip lacks {}, so {} repeats failed lookups and undoes require", kActions,
                       services_[dns].name);
  }
  return std::nullopt;
}

std::string HostsLine::corrected() const {
  HostsLine fixed = *this;
  std::erase_if(fixed.services_, [](const Service& service) { return service.name == "hip"; });
  const std::size_t position = std::min(fixed.position_of("dns"), fixed.position_of("resolve"));
  fixed.services_.insert(fixed.services_.begin() + static_cast<std::ptrdiff_t>(position),
                         {"hip", std::string(kActions)});
  std::string line = "hosts:";
  for (const auto& [name, actions] : fixed.services_) {
    line += fmt::format(" {}{}{}", name, actions.empty() ? "" : " ", actions);
  }
  return printable(line);
}

std::size_t HostsLine::position_of(std::string_view name) const {
  return std::ranges::find(services_, name, &Service::name) - services_.begin();
}

}  // namespace hipresolve::cli
