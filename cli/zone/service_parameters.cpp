#include "cli/zone/service_parameters.h"

#include <algorithm>
#include <map>

#include "cli/zone/numbers.h"
#include "common/ip_address.h"
#include "common/text.h"

namespace hipresolve::zone {
namespace {

using ServiceParameters = std::map<std::string_view, std::string>;

bool each_item(std::string_view list, const auto& is_valid) {
  for (std::size_t comma = 0; comma != std::string_view::npos; list.remove_prefix(comma + 1)) {
    comma = list.find(',');
    if (!is_valid(list.substr(0, comma))) {
      return false;
    }
  }
  return true;
}

bool is_valid_parameter(std::string_view key, std::string_view value,
                        const ServiceParameters& all) {
  if (key == "mandatory") {
    return each_item(value, [&](auto item) { return item != key && all.contains(item); });
  }
  if (key == "alpn") {
    return each_item(value, [](auto item) { return !item.empty(); });
  }
  if (key == "dohpath") {
    return value.starts_with('/');
  }
  if (key == "no-default-alpn") {
    return value.empty() && (all.contains("alpn") || all.contains("key1"));
  }
  if (key == "port") {
    return parse_number(value, UINT16_MAX).has_value();
  }
  if (key == "ipv4hint" || key == "ipv6hint") {
    return each_item(value, [&](auto item) {
      const auto address = IpAddress::parse(item);
      return address && address->is_v4() == (key == "ipv4hint");
    });
  }
  if (key == "ech") {
    return value.empty() || from_base64(value);
  }
  return key.starts_with("key") && parse_number(key.substr(3), UINT16_MAX);
}

}  // namespace

Result<void> check_service_parameters(Words words) {
  ServiceParameters parameters;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::string_view word = words[i];
    const std::string_view key = word.substr(0, word.find('='));
    std::string_view value = word.substr(std::min(word.size(), key.size() + 1));
    // A quote starts a new word, so alpn="h2" is two that touch.
    if (word.size() == key.size() + 1 && i + 1 < words.size() &&
        words[i + 1].begin() == word.end()) {
      value = words[++i];
    }
    const auto text = unescaped(value);
    if (!text) {
      return fail("the parameter '{}' has a bad escape", printable(key));
    }
    if (!parameters.emplace(key, *text).second) {
      return fail("the parameter '{}' is given twice", printable(key));
    }
  }
  for (const auto& [key, value] : parameters) {
    if (!is_valid_parameter(key, value, parameters)) {
      return fail("the parameter '{}' is unknown, or cannot be '{}' here", printable(key),
                  printable(value));
    }
  }
  return {};
}

}  // namespace hipresolve::zone
