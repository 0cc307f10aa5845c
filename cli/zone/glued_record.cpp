#include "cli/zone/glued_record.h"

#include <set>
#include <unordered_map>

#include "cli/zone/numbers.h"
#include "cli/zone/record_types.h"
#include "cli/zone/zone_name.h"

namespace hipresolve::zone {
namespace {

// The position of the type: HIP before an algorithm and a HIT, or TYPE55 before \#.
std::optional<std::size_t> find_hip_type(Words words) {
  constexpr std::size_t kHitDigits = 32;
  for (std::size_t i = 1; i + 3 < words.size(); ++i) {
    const bool data_follows =
        words[i + 1] == "\\#" || (parse_number(words[i + 1], UINT8_MAX) &&
                                  words[i + 2].size() == kHitDigits && from_hex(words[i + 2]));
    if (data_follows && parse_type(words[i]) == RecordType::kHip) {
      return i;
    }
  }
  return std::nullopt;
}

}  // namespace

std::string glued_record_message(std::string_view into) {
  return fmt::format(
      "a HIP record has become part of {}: start it on a line of its own ('>>' does this to a "
      "file without a last newline)",
      into);
}

bool has_glued_record(Words words) { return find_hip_type(words).has_value(); }

void CommentedRecords::consider(const ZoneEntry& entry, const Place& place) {
  constexpr std::size_t kLongestName = 255;
  if (entry.comment.find(" IN ") == std::string_view::npos) {
    return;
  }
  // The record is the end of the comment, whatever parentheses and quotes come before it.
  const std::vector<std::string_view> words =
      EntryReader(entry.comment.substr(entry.comment.find_last_of(";()\"") + 1)).next().words;
  // hipctl prints OWNER. TTL IN TYPE.
  const auto type = find_hip_type(words);
  if (type && *type >= 3 && has_final_dot(words[*type - 3]) &&
      words[*type - 3].size() <= kLongestName) {
    candidates_.push_back({place, std::string(words[*type - 3]), !entry.words.empty()});
  }
}

std::vector<Place> CommentedRecords::find_glued(const Zone& zone) const {
  if (candidates_.empty()) {
    return {};
  }
  std::unordered_map<DomainName, std::set<RecordType>> hosts;
  for (const PlacedRecord& record : zone.records) {
    if (is_one_of(record.type, {"A", "AAAA", "HIP"})) {
      hosts[record.owner].insert(record.type);
    }
  }
  const auto host_named = [&](std::string_view text) {
    const auto name = DomainName::parse(text);
    return name ? hosts.find(*name) : hosts.end();
  };
  std::vector<Place> glued;
  for (const auto& [place, owner, follows_data] : candidates_) {
    bool ends_in_plain_host = false;
    for (std::size_t start = 1; start < owner.find('.') && !ends_in_plain_host; ++start) {
      const auto host = host_named(std::string_view(owner).substr(start));
      ends_in_plain_host = host != hosts.end() && !host->second.contains(RecordType::kHip);
    }
    if (follows_data || (ends_in_plain_host && host_named(owner) == hosts.end())) {
      glued.push_back(place);
    }
  }
  return glued;
}

}  // namespace hipresolve::zone
