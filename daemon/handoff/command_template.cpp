#include "daemon/handoff/command_template.h"

namespace hipresolve {
namespace {

// A rendezvous server may have any name. Escaped as in a zone file, it cannot pass for an option.
std::string as_argument(const DomainName& name) {
  const std::string text = name.text();
  return text.starts_with('-') ? "\\045" + text.substr(1) : text;
}

std::optional<std::string> value_of(std::string_view placeholder, const Mapping& mapping,
                                    const Locator& locator) {
  const Identity* identity = mapping.identity.get();
  if (placeholder == "hit") {
    return mapping.hit().text();
  }
  if (placeholder == "locator") {
    return locator.address.text();
  }
  if (placeholder == "name") {
    return as_argument(mapping.name);
  }
  if (placeholder == "rvs") {
    return locator.rendezvous_server != nullptr ? as_argument(*locator.rendezvous_server) : "";
  }
  if (placeholder == "lsi") {
    return mapping.lsi ? mapping.lsi->text() : "";
  }
  if (placeholder == "algorithm") {
    return std::string(identity != nullptr ? name_of(identity->key.algorithm()) : "");
  }
  if (placeholder == "host_identity") {
    return identity != nullptr ? to_base64(identity->key.key()) : "";
  }
  return std::nullopt;
}

// A placeholder is a word in braces. Other braces stand for themselves.
Result<std::string> fill_argument(std::string_view rest, const Mapping& mapping,
                                  const Locator& locator) {
  constexpr std::string_view kWord = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_";
  std::string filled;
  while (!rest.empty()) {
    const std::size_t end = rest.find_first_not_of(kWord, 1);
    if (rest.front() != '{' || end == 1 || end == std::string_view::npos || rest[end] != '}') {
      filled += rest.front();
      rest.remove_prefix(1);
      continue;
    }
    const auto value = value_of(rest.substr(1, end - 1), mapping, locator);
    if (!value) {
      return fail(
          "{} is no placeholder; there are {{hit}}, {{locator}}, {{name}}, {{rvs}}, {{lsi}}, "
          "{{algorithm}} and {{host_identity}}",
          rest.substr(0, end + 1));
    }
    filled += *value;
    rest.remove_prefix(end + 1);
  }
  return filled;
}

}  // namespace

Result<void> check_command_template(const Command& command) {
  if (command.empty() || command.front().empty()) {
    return fail("the command needs a program, as in [\"hipconf\", \"add\", ...]");
  }
  for (const std::string& argument : command) {
    const auto filled = fill_argument(argument, {}, {});
    if (!filled) {
      return tl::unexpected(filled.error());
    }
    if (&argument == &command.front() && *filled != argument) {
      return fail("the program's name cannot hold a placeholder; give each argument separately");
    }
  }
  return {};
}

Command fill_command_template(const Command& command, const Mapping& mapping,
                              const Locator& locator) {
  Command filled;
  for (const std::string& argument : command) {
    filled.push_back(fill_argument(argument, mapping, locator).value());
  }
  return filled;
}

}  // namespace hipresolve
