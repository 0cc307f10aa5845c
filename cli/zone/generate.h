// BIND's $GENERATE: the numbers that it counts through, and the templates that they fill.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "common/result.h"

namespace hipresolve::zone {

struct GenerateRange {
  std::uint32_t start = 0;
  std::uint32_t stop = 0;
  std::uint32_t step = 1;

  // START-STOP[/STEP]
  static Result<GenerateRange> parse(std::string_view word);
  std::size_t size() const { return (stop - start) / step + 1; }
};

// Puts the number in place of each $ and ${OFFSET[,WIDTH[,BASE]]}. The template may be in quotes.
Result<std::string> fill_template(std::string_view word, std::uint32_t number);

}  // namespace hipresolve::zone
