// Numbers and times as zone files write them. One that does not fit is refused, never wrapped.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace hipresolve::zone {

// Digits, and nothing else.
std::optional<std::uint32_t> parse_number(std::string_view word, std::uint32_t largest,
                                          int base = 10);

// Seconds, or a period such as 1h30m.
std::optional<std::uint32_t> parse_period(std::string_view word);

// YYYYMMDDHHMMSS.
bool is_date(std::string_view word);

}  // namespace hipresolve::zone
