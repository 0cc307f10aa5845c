// Cuts a zone file into entries: directives and records, without comments and parentheses.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/result.h"

namespace hipresolve::zone {

using Words = std::span<const std::string>;

struct ZoneEntry {
  int line = 0;
  bool is_indented = false;        // then it has no owner of its own
  std::vector<std::string> words;  // never empty, unless there is a fault
  std::string fault;               // about its parentheses
};

std::vector<ZoneEntry> split_zone(std::string_view text);

// A decimal number, and nothing else.
std::optional<std::uint32_t> parse_decimal(std::string_view word, std::uint32_t largest);

}  // namespace hipresolve::zone
