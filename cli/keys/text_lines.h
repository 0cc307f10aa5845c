// Lines and words of the key files that are text.
#pragma once

#include <algorithm>
#include <string_view>
#include <vector>

namespace hipresolve::keys {

// Without empty parts.
inline std::vector<std::string_view> split_at(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    const std::string_view part = text.substr(0, text.find_first_of(separators));
    text.remove_prefix(std::min(text.size(), part.size() + 1));
    if (!part.empty()) {
      parts.push_back(part);
    }
  }
  return parts;
}

inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

}  // namespace hipresolve::keys
