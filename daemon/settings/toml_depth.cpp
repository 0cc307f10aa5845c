#include "daemon/settings/toml_depth.h"

#include <algorithm>

namespace hipresolve {
namespace {

// `text` starts with a quote.
std::size_t length_of_string(std::string_view text) {
  const char quote = text.front();
  const bool multi_line = text.size() >= 3 && text[1] == quote && text[2] == quote;
  const std::string_view delimiter = text.substr(0, multi_line ? 3 : 1);
  for (std::size_t i = delimiter.size(); i < text.size(); ++i) {
    if (text[i] == '\\' && quote == '"') {
      ++i;
    } else if (text.substr(i).starts_with(delimiter)) {
      // Up to two more quotes are still the string's content.
      return multi_line ? std::min({text.find_first_not_of(quote, i), i + 5, text.size()}) : i + 1;
    }
  }
  return text.size();
}

}  // namespace

std::optional<unsigned> line_nested_too_deeply(std::string_view toml, unsigned most) {
  unsigned parts = 1;
  unsigned brackets = 0;
  for (std::size_t i = 0; i < toml.size(); ++i) {
    const char character = toml[i];
    if (character == '"' || character == '\'') {
      i += length_of_string(toml.substr(i)) - 1;
    } else if (character == '#') {
      i = std::min(toml.find('\n', i), toml.size()) - 1;
    } else if (character == '.') {
      ++parts;
    } else if (character == '\n' || character == ',' || character == '=') {
      parts = 1;
    } else if (character == '[' || character == '{') {
      ++brackets;
    } else if ((character == ']' || character == '}') && brackets > 0) {
      --brackets;
    }
    if (parts > most || brackets > most) {
      return 1 + static_cast<unsigned>(std::ranges::count(toml.substr(0, i), '\n'));
    }
  }
  return std::nullopt;
}

}  // namespace hipresolve
