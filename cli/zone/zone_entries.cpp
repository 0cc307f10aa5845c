#include "cli/zone/zone_entries.h"

#include <algorithm>
#include <charconv>
#include <cstdio>
#include <stdexcept>

#include "cli/zone/ldns_handle.h"

namespace hipresolve::zone {
namespace {

bool is_blank(char character) { return character == ' ' || character == '\t'; }

std::vector<std::string> split_words(std::string_view line) {
  std::vector<std::string> words;
  for (std::size_t end = 0; end < line.size(); ++end) {
    const std::size_t start = end;
    while (end < line.size() && !is_blank(line[end])) {
      end += line[end] == '\\' ? 2 : 1;
    }
    if (end > start) {
      words.emplace_back(line.substr(start, end - start));
    }
  }
  return words;
}

// ldns drops parentheses and comments without a trace, which would join the words around them.
std::string with_blanks_at_delimiters(std::string_view text) {
  std::string spaced;
  bool is_escaped = false;
  for (const char character : text) {
    const bool is_delimiter = character == '(' || character == ')' || character == ';';
    if (is_delimiter && !is_escaped && !spaced.empty() && spaced.back() != '\n') {
      spaced += ' ';
    }
    spaced += character;
    is_escaped = character == '\\' && !is_escaped;
  }
  return spaced;
}

// ldns passes over empty lines and whole-line comments on its way to an entry.
std::string_view after_skipped_lines(std::string_view source) {
  while (source.starts_with('\n') || source.starts_with(';')) {
    source.remove_prefix(std::min(source.find('\n'), source.size() - 1) + 1);
  }
  return source;
}

// ldns reports neither: a lone '(' takes the rest of the file, and a lone ')' ends the entry.
std::string fault_in_parentheses(std::string_view source) {
  int depth = 0;
  bool quoted = false;
  for (std::size_t i = 0; i < source.size() && depth >= 0; ++i) {
    if (source[i] == '\\') {
      ++i;
    } else if (source[i] == '"') {
      quoted = !quoted;
    } else if (!quoted && source[i] == ';') {
      i = std::min(source.find('\n', i), source.size());
    } else if (!quoted && (source[i] == '(' || source[i] == ')')) {
      depth += source[i] == '(' ? 1 : -1;
    }
  }
  if (depth == 0) {
    return "";
  }
  return depth > 0 ? "a '(' is never closed, so the rest of the file cannot be read"
                   : "a ')' closes nothing";
}

}  // namespace

std::vector<ZoneEntry> split_zone(std::string_view text) {
  std::string content = with_blanks_at_delimiters(text) + '\n';
  const Handle<FILE, fclose> file(fmemopen(content.data(), content.size(), "r"));
  if (!file) {
    throw std::bad_alloc();
  }
  // No entry is longer than the file. ldns may write one byte past the limit that it is given.
  std::size_t limit = content.size() + 1;
  std::vector<char> buffer(limit + 1);
  char* entry_text = buffer.data();

  std::vector<ZoneEntry> entries;
  int line = 1;
  for (std::size_t start = 0; start < content.size();) {
    // Lines are counted here, because ldns gives the line after an entry and the blanks behind it.
    ldns_fget_token_l_st(file.get(), &entry_text, &limit, true, LDNS_PARSE_SKIP_SPACE, nullptr);
    const auto end = static_cast<std::size_t>(ftell(file.get()));
    const std::string_view consumed = std::string_view(content).substr(start, end - start);
    const std::string_view source = after_skipped_lines(consumed);
    line += static_cast<int>(std::ranges::count(consumed, '\n'));
    ZoneEntry entry{line - static_cast<int>(std::ranges::count(source, '\n')),
                    is_blank(entry_text[0]), split_words(entry_text), fault_in_parentheses(source)};
    if (!entry.words.empty() || !entry.fault.empty()) {
      entries.push_back(std::move(entry));
    }
    start = end;
  }
  return entries;
}

std::optional<std::uint32_t> parse_decimal(std::string_view word, std::uint32_t largest) {
  std::uint32_t value = 0;
  const char* end = word.data() + word.size();
  const auto parsed = std::from_chars(word.data(), end, value);
  return parsed.ec == std::errc() && parsed.ptr == end && value <= largest ? std::optional(value)
                                                                           : std::nullopt;
}

}  // namespace hipresolve::zone
