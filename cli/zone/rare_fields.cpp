#include "cli/zone/rare_fields.h"

#include <algorithm>
#include <array>
#include <cctype>

#include "cli/zone/numbers.h"
#include "common/domain_name.h"
#include "common/ip_address.h"

namespace hipresolve::zone {
namespace {

bool is_address(std::string_view word, bool is_v4) {
  const auto address = IpAddress::parse(word);
  return address && address->is_v4() == is_v4;
}

// Such as 12, 12. or .25; `largest` bounds the part before the point.
bool is_decimal(std::string_view word, std::uint32_t largest, std::size_t most_places) {
  const std::string_view whole = word.substr(0, word.find('.'));
  const std::string_view places = word.substr(std::min(word.size(), whole.size() + 1));
  return !(whole.empty() && places.empty()) && (whole.empty() || parse_number(whole, largest)) &&
         places.size() <= most_places && (places.empty() || parse_number(places, UINT32_MAX));
}

bool is_metres(std::string_view word, std::uint32_t largest) {
  word.remove_suffix(word.ends_with('m') ? 1 : 0);
  return is_decimal(word, largest, 2);
}

// DEGREES [MINUTES [SECONDS]] DIRECTION
bool take_angle(Words& words, std::uint32_t most_degrees, std::string_view directions) {
  const auto direction = std::ranges::find_if(words, [&](std::string_view word) {
    return word.size() == 1 && directions.find(word) != std::string_view::npos;
  });
  const Words numbers(words.begin(), direction);
  if (direction == words.end() || numbers.empty() || numbers.size() > 3) {
    return false;
  }
  words = words.subspan(numbers.size() + 1);
  const auto degrees = parse_number(numbers[0], most_degrees);
  const std::uint32_t most_parts = degrees == most_degrees ? 0 : 59;
  return degrees && (numbers.size() < 2 || parse_number(numbers[1], most_parts)) &&
         (numbers.size() < 3 || is_decimal(numbers[2], most_parts, 3));
}

}  // namespace

bool is_base32(std::string_view word) {
  const std::size_t spare_bits = word.size() * 5 % 8;
  return spare_bits < 5 && std::ranges::all_of(as_bytes(word), [](std::uint8_t c) {
           return std::isalnum(c) != 0 && ascii_lower(c) <= 'v';
         });
}

bool is_nsap(std::string_view word) {
  std::string digits(word);
  std::erase(digits, '.');
  return digits.size() > 2 && equal_ignoring_case(word.substr(0, 2), "0x") &&
         from_hex(digits.substr(2));
}

bool is_eui(std::string_view word, std::size_t bytes) {
  for (; bytes > 1; --bytes) {
    const std::size_t dash = word.find('-');
    if (dash > 2 || !parse_number(word.substr(0, dash), UINT8_MAX, 16)) {
      return false;
    }
    word.remove_prefix(dash + 1);
  }
  return word.size() <= 2 && parse_number(word, UINT8_MAX, 16);
}

bool is_locator_64(std::string_view word) {
  return std::ranges::count(word, ':') == 3 && IpAddress::parse(std::string(word) + "::");
}

bool is_address_prefix(std::string_view word) {
  word.remove_prefix(word.starts_with('!') ? 1 : 0);
  const std::size_t colon = word.find(':');
  const std::size_t slash = word.find('/');
  const auto family = parse_number(word.substr(0, colon), 2);
  return family > 0U && slash != std::string_view::npos &&
         is_address(word.substr(colon + 1, slash - colon - 1), family == 1U) &&
         parse_number(word.substr(slash + 1), family == 1U ? 32 : 128);
}

bool is_location(Words words) {
  constexpr std::uint32_t kDeepest = 100'000;
  constexpr std::uint32_t kHighest = 42'849'672;
  constexpr std::uint32_t kWidest = 90'000'000;
  if (!take_angle(words, 90, "NS") || !take_angle(words, 180, "EW") || words.empty() ||
      words.size() > 4) {
    return false;
  }
  const std::string_view altitude = words.front();
  const bool is_below = altitude.starts_with('-');
  return is_metres(altitude.substr(is_below ? 1 : 0), is_below ? kDeepest : kHighest) &&
         std::ranges::all_of(words.subspan(1), [](auto size) { return is_metres(size, kWidest); });
}

bool is_substitution(std::string_view text) {
  if (text.empty()) {
    return true;
  }
  std::size_t end = 0;
  int delimiters = 0;
  for (; end < text.size() && delimiters < 3; end += text[end] == '\\' ? 2 : 1) {
    delimiters += text[end] == text.front() ? 1 : 0;
  }
  return delimiters == 3 && std::isdigit(as_bytes(text).front()) == 0 &&
         text.find_first_not_of('i', end) == std::string_view::npos;
}

bool is_gateway(std::string_view kind, std::string_view word) {
  const std::array fits{word == ".", is_address(word, true), is_address(word, false),
                        DomainName::parse(word).has_value()};
  const auto number = parse_number(kind, fits.size() - 1);
  return number && fits.at(*number);
}

}  // namespace hipresolve::zone
