// toml++ recurses once for each part of a dotted key, with no limit, so depth is checked first.
#pragma once

#include <optional>
#include <string_view>

namespace hipresolve {

// The first line with a key of more than `most` parts, or with more than `most` open brackets.
std::optional<unsigned> line_nested_too_deeply(std::string_view toml, unsigned most);

}  // namespace hipresolve
