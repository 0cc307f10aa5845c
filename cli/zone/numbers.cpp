#include "cli/zone/numbers.h"

#include <array>
#include <charconv>
#include <chrono>

#include "common/text.h"

namespace hipresolve::zone {

std::optional<std::uint32_t> parse_number(std::string_view word, std::uint32_t largest, int base) {
  std::uint32_t value = 0;
  const char* end = word.data() + word.size();
  const auto parsed = std::from_chars(word.data(), end, value, base);
  return parsed.ec == std::errc() && parsed.ptr == end && value <= largest ? std::optional(value)
                                                                           : std::nullopt;
}

std::optional<std::uint32_t> parse_period(std::string_view word) {
  constexpr std::string_view kDigits = "0123456789";
  constexpr std::string_view kUnits = "smhdw";
  constexpr std::array<std::uint64_t, 5> kSeconds{1, 60, 3600, 86400, 604800};
  if (word.find_first_not_of(kDigits) == std::string_view::npos) {
    return parse_number(word, UINT32_MAX);
  }
  std::uint64_t total = 0;
  while (!word.empty()) {
    const std::size_t digits = word.find_first_not_of(kDigits);
    const auto count = parse_number(word.substr(0, digits), UINT32_MAX);
    if (!count || digits == std::string_view::npos) {
      return std::nullopt;
    }
    const std::size_t unit = kUnits.find(static_cast<char>(ascii_lower(word[digits])));
    if (unit == std::string_view::npos) {
      return std::nullopt;
    }
    total += *count * kSeconds.at(unit);
    if (total > UINT32_MAX) {
      return std::nullopt;
    }
    word.remove_prefix(digits + 1);
  }
  return static_cast<std::uint32_t>(total);
}

bool is_date(std::string_view word) {
  if (word.size() != 14) {
    return false;
  }
  const auto year = parse_number(word.substr(0, 4), 9999);
  const auto month = parse_number(word.substr(4, 2), 12);
  const auto day = parse_number(word.substr(6, 2), 31);
  return year && month && day &&
         (std::chrono::year(static_cast<int>(*year)) / std::chrono::month(*month) /
          std::chrono::day(*day))
             .ok() &&
         parse_number(word.substr(8, 2), 23) && parse_number(word.substr(10, 2), 59) &&
         parse_number(word.substr(12, 2), 60);
}

}  // namespace hipresolve::zone
