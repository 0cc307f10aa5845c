#include "cli/zone/zone_entries.h"

#include <algorithm>

#include "cli/zone/numbers.h"

// ldns has a reader too, but it drops parentheses, quotes and comments without a trace, and so
// joins words that BIND keeps apart.

namespace hipresolve::zone {
namespace {

bool is_blank(char character) { return character == ' ' || character == '\t'; }

bool ends_word(char character) {
  return character <= ';' && (is_blank(character) || character == '(' || character == ')' ||
                              character == '"' || character == ';');
}

}  // namespace

std::optional<std::string> unescaped(std::string_view word) {
  std::string text;
  for (std::string_view rest = without_quotes(word); !rest.empty();) {
    if (rest.front() != '\\') {
      text += rest.front();
      rest.remove_prefix(1);
    } else if (rest.size() >= 2 && (rest[1] < '0' || rest[1] > '9')) {
      text += rest[1];
      rest.remove_prefix(2);
    } else if (const auto code = parse_number(rest.substr(1, 3), UINT8_MAX);
               code && rest.size() >= 4) {
      text += static_cast<char>(*code);
      rest.remove_prefix(4);
    } else {
      return std::nullopt;
    }
  }
  return text;
}

ZoneEntry EntryReader::next() {
  ZoneEntry entry{.line = line_, .is_indented = !at_end() && is_blank(rest_.front())};
  int depth = 0;
  while (!at_end()) {
    switch (rest_.front()) {
      case '\n':
        take(1);
        ++line_;
        if (depth == 0) {
          entry.has_newline = true;
          return entry;
        }
        break;
      case ' ':
      case '\t':
        take(1);
        break;
      case ';':
        entry.comment = take(rest_.find('\n')).substr(1);
        break;
      case '(':
        take(1);
        ++depth;
        break;
      case ')':
        take(1);
        if (depth == 0) {
          entry.fault = "a ')' closes nothing";
        }
        depth = std::max(depth - 1, 0);
        break;
      case '"':
        if (const auto word = take_quoted_word()) {
          entry.words.push_back(*word);
        } else {
          entry.fault = "a '\"' is not closed on its line";
        }
        break;
      default:
        entry.words.push_back(take_word());
    }
  }
  if (depth > 0 && entry.fault.empty()) {
    entry.fault = "a '(' is never closed, so the rest of the file cannot be read";
  }
  return entry;
}

std::string_view EntryReader::take(std::size_t count) {
  const std::string_view taken = rest_.substr(0, count);
  rest_.remove_prefix(taken.size());
  return taken;
}

std::string_view EntryReader::take_word() {
  std::size_t size = 0;
  bool is_escaped = false;
  for (const char character : rest_) {
    if (character == '\n' || (!is_escaped && ends_word(character))) {
      break;
    }
    is_escaped = !is_escaped && character == '\\';
    ++size;
  }
  return take(size);
}

std::optional<std::string_view> EntryReader::take_quoted_word() {
  std::size_t size = 1;
  bool is_escaped = false;
  for (const char character : rest_.substr(1)) {
    if (!is_escaped && character == '"') {
      return take(size + 1);
    }
    if (!is_escaped && character == '\n') {
      break;
    }
    line_ += character == '\n' ? 1 : 0;
    is_escaped = !is_escaped && character == '\\';
    ++size;
  }
  take(size);
  return std::nullopt;
}

}  // namespace hipresolve::zone
