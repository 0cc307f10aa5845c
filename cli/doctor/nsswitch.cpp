#include "cli/doctor/nsswitch.h"

#include <algorithm>

#include "common/text.h"

namespace hipresolve::cli {
namespace {

constexpr std::string_view kActions = "[!UNAVAIL=return]";

std::string without_blanks(std::string text) {
  std::erase_if(text, [](char character) { return character == ' ' || character == '\t'; });
  return text;
}

}  // namespace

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
  std::erase_if(fixed.services_, [](const HostsService& service) { return service.name == "hip"; });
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
  return std::ranges::find(services_, name, &HostsService::name) - services_.begin();
}

}  // namespace hipresolve::cli
