#include "cli/zone/zone_name.h"

#include "cli/zone/zone_entries.h"

namespace hipresolve::zone {

bool has_final_dot(std::string_view word) {
  if (!word.ends_with('.')) {
    return false;
  }
  word.remove_suffix(1);
  const std::size_t backslashes = word.size() - (word.find_last_not_of('\\') + 1);
  return backslashes % 2 == 0;
}

Result<DomainName> parse_zone_name(std::string_view word, const Origin& origin) {
  if (is_quoted(word)) {
    return fail("the name {} must not be in quotes", printable(word));
  }
  auto name = word == "@" ? DomainName() : DomainName::parse(word);
  if (!name || has_final_dot(word)) {
    return name;
  }
  if (!origin) {
    return fail("'{}' is a relative name, and no $ORIGIN comes before it: give --origin ZONE",
                printable(word));
  }
  return name->under(*origin);
}

std::optional<DomainName> meant_as_absolute(std::string_view word, const DomainName& domain) {
  if (has_final_dot(word) || domain.is_root()) {
    return std::nullopt;
  }
  const auto name = DomainName::parse(word);
  return name && name->is_within(domain) ? std::optional(*name) : std::nullopt;
}

}  // namespace hipresolve::zone
