// The text of the journal; docs/state.md describes it.
#pragma once

#include <string>
#include <vector>

#include "common/result.h"

namespace hipresolve {

inline constexpr std::string_view kJournalHeader = "hipresolve-peers 1\n";

struct JournalEntry {
  std::string_view line;  // whole, with its checksum and its line feed
  std::string_view kind;
  std::string_view key;
  std::string_view value;
};

struct JournalContent {
  std::vector<JournalEntry> live;  // in the order last set
  std::size_t sound_size;          // without a last line that a crash cut short
};

// An empty value erases.
std::string journal_line(std::string_view kind, std::string_view key, std::string_view value);

bool is_from_newer_release(std::string_view journal);
// The result points into the text.
Result<JournalContent> replay_journal(std::string_view journal);

}  // namespace hipresolve
