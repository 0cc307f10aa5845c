// Cuts a zone file into entries, directives and records, where BIND would cut it.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace hipresolve::zone {

// Each is never empty, and still has its quotes and escapes.
using Words = std::span<const std::string_view>;

inline bool is_quoted(std::string_view word) { return word.starts_with('"'); }

inline std::string_view without_quotes(std::string_view word) {
  return is_quoted(word) ? word.substr(1, word.size() - 2) : word;
}

// Without its quotes, and with its escapes undone; nothing if one is neither \X nor \DDD.
std::optional<std::string> unescaped(std::string_view word);

// It points into the text that it was read from.
struct ZoneEntry {
  int line = 0;
  bool is_indented = false;  // then it has no owner of its own
  bool has_newline = false;  // the last line of a file may lack it
  std::vector<std::string_view> words;
  std::string_view comment;  // the last one, without its ';'
  std::string_view fault;    // about parentheses or quotes
};

// One entry at a time, so that a large zone costs little more than its text. A copy looks ahead.
class EntryReader {
 public:
  explicit EntryReader(std::string_view text) : rest_(text) {}

  bool at_end() const { return rest_.empty(); }
  // An empty line is an entry without words.
  ZoneEntry next();

 private:
  std::string_view take(std::size_t count);
  std::string_view take_word();
  std::optional<std::string_view> take_quoted_word();

  std::string_view rest_;
  int line_ = 1;
};

}  // namespace hipresolve::zone
