// What stands between a record's owner and its data: TTL, class and type.
#pragma once

#include "cli/zone/record_types.h"
#include "cli/zone/zone_entries.h"

namespace hipresolve::zone {

struct RecordHead {
  std::optional<std::uint32_t> ttl;
  bool is_internet = true;
  std::optional<RecordType> type;
  std::string_view type_word;  // what stands in the type's place, if anything
  Words data;

  // Whether an unknown type has the look of one that is newer than this program.
  bool could_be_new_type() const;
};

// `words` start after the owner.
RecordHead read_head(Words words);
RecordHead read_head(const ZoneEntry& entry);

}  // namespace hipresolve::zone
