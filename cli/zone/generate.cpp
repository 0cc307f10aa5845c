#include "cli/zone/generate.h"

#include <algorithm>

#include "cli/zone/numbers.h"
#include "cli/zone/zone_entries.h"
#include "common/text.h"

namespace hipresolve::zone {
namespace {

constexpr std::uint32_t kWidestNumber = 127;

// Takes what comes before the separator off `text`, or gives `absent` if nothing is left.
std::string_view take_part(std::optional<std::string_view>& text, char separator,
                           std::string_view absent) {
  if (!text) {
    return absent;
  }
  const std::string_view whole = *text;
  const std::size_t end = whole.find(separator);
  text = end == std::string_view::npos ? std::nullopt : std::optional(whole.substr(end + 1));
  return whole.substr(0, end);
}

// For ip6.arpa: the digits backwards, as labels. The dots count towards the width.
std::string as_nibbles(std::string digits, std::size_t width) {
  std::ranges::reverse(digits);
  std::string labels;
  for (const char digit : digits) {
    labels += labels.empty() ? "" : ".";
    labels += digit;
  }
  while (labels.size() < width) {
    labels += labels.back() == '.' ? '0' : '.';
  }
  return labels;
}

std::optional<std::string> format_number(std::uint32_t number, std::string_view modifier) {
  std::optional rest = modifier;
  const std::string_view offset_text = take_part(rest, ',', "");
  const bool is_negative = offset_text.starts_with('-');
  const auto offset = parse_number(
      offset_text.substr(is_negative || offset_text.starts_with('+') ? 1 : 0), INT32_MAX);
  const auto width = parse_number(take_part(rest, ',', "0"), kWidestNumber);
  const std::string_view base = take_part(rest, ',', "d");
  if (!offset || !width || base.size() != 1 || rest) {
    return std::nullopt;
  }
  const std::int64_t value = number + (is_negative ? -1 : 1) * std::int64_t{*offset};
  if (value > INT32_MAX) {
    return std::nullopt;
  }
  const auto bits = static_cast<std::uint32_t>(value);  // only decimal has a minus sign
  switch (base.front()) {
    case 'd':
      return fmt::format("{:0{}d}", value, *width);
    case 'o':
      return fmt::format("{:0{}o}", bits, *width);
    case 'x':
      return fmt::format("{:0{}x}", bits, *width);
    case 'X':
      return fmt::format("{:0{}X}", bits, *width);
    case 'n':
      return as_nibbles(fmt::format("{:x}", bits), *width);
    case 'N':
      return as_nibbles(fmt::format("{:X}", bits), *width);
    default:
      return std::nullopt;
  }
}

}  // namespace

Result<GenerateRange> GenerateRange::parse(std::string_view word) {
  std::optional rest = word;
  const auto start = parse_number(take_part(rest, '-', ""), INT32_MAX);
  const auto stop = parse_number(take_part(rest, '/', ""), INT32_MAX);
  const auto step = parse_number(rest.value_or("1"), INT32_MAX);
  if (!start || !stop || !step || *stop < *start || *step == 0) {
    return fail("'{}' is not a range such as 1-254 or 0-100/10", printable(word));
  }
  return GenerateRange{*start, *stop, *step};
}

Result<std::string> fill_template(std::string_view word, std::uint32_t number) {
  std::string filled;
  for (std::string_view rest = without_quotes(word); !rest.empty();) {
    std::size_t used = 1;
    if (rest.starts_with("$$") || (rest.starts_with("\\\"") && is_quoted(word))) {
      used = 2;
      filled += rest[1];
    } else if (rest.starts_with("${")) {
      const std::size_t end = rest.find('}');
      const auto text = format_number(number, rest.substr(2, end - 2));
      if (end == std::string_view::npos || !text) {
        return fail("'{}' needs ${{OFFSET[,WIDTH[,BASE]]}}, with a base of d, o, x, X, n or N",
                    printable(word));
      }
      used = end + 1;
      filled += *text;
    } else if (rest.front() == '$') {
      filled += std::to_string(number);
    } else {
      used = rest.front() == '\\' && rest.size() > 1 ? 2 : 1;
      filled += rest.substr(0, used);
    }
    rest.remove_prefix(used);
  }
  return filled;
}

}  // namespace hipresolve::zone
