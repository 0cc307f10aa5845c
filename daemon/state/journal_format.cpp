#include "daemon/state/journal_format.h"

#include <absl/container/flat_hash_map.h>

#include <charconv>

#include "common/saved_rules.h"

namespace hipresolve {
namespace {

std::string_view take_word(std::string_view& rest) {
  const std::string_view word = rest.substr(0, rest.find(' '));
  rest.remove_prefix(std::min(word.size() + 1, rest.size()));
  return word;
}

}  // namespace

std::string journal_line(std::string_view kind, std::string_view key, std::string_view value) {
  const std::string text = fmt::format("{} {}{}{}", kind, key, value.empty() ? "" : " ", value);
  const auto sum = checksum_of(text);
  return fmt::format("{} {}\n", std::string_view(sum.data(), sum.size()), text);
}

bool is_from_newer_release(std::string_view journal) {
  unsigned version = 0;
  if (take_word(journal) == kJournalHeader.substr(0, kJournalHeader.find(' '))) {
    std::from_chars(journal.data(), journal.data() + journal.size(), version);
  }
  return version > 1;
}

Result<JournalContent> replay_journal(std::string_view journal) {
  if (journal.size() < kJournalHeader.size() && kJournalHeader.starts_with(journal)) {
    return JournalContent{{}, 0};
  }
  if (!journal.starts_with(kJournalHeader)) {
    return fail("it does not begin as it should");
  }
  std::vector<JournalEntry> entries;
  absl::flat_hash_map<std::pair<std::string_view, std::string_view>, std::size_t> latest;
  std::size_t start = kJournalHeader.size();
  for (std::size_t end = 0; (end = journal.find('\n', start)) != std::string_view::npos;
       start = end + 1) {
    std::string_view rest = journal.substr(start, end - start);
    const std::string_view sum = take_word(rest);
    if (!std::ranges::equal(sum, checksum_of(rest))) {
      return fail("line {} fails its checksum", entries.size() + 2);
    }
    const std::string_view kind = take_word(rest);
    const std::string_view key = take_word(rest);
    const auto [position, is_new] = latest.try_emplace({kind, key}, entries.size());
    if (!is_new) {
      entries[std::exchange(position->second, entries.size())].value = {};
    }
    entries.push_back({journal.substr(start, end + 1 - start), kind, key, rest});
  }
  std::erase_if(entries, [](const JournalEntry& entry) { return entry.value.empty(); });
  return JournalContent{std::move(entries), start};
}

}  // namespace hipresolve
