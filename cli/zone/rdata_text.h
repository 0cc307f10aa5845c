// Reads the data of one record from the words of a zone file.
#pragma once

#include "cli/zone/resource_record.h"
#include "cli/zone/zone_entries.h"

namespace hipresolve::zone {

Result<DomainName> parse_zone_name(std::string_view word, const std::optional<DomainName>& origin);

// In the type's own form or the generic one.
Result<Bytes> parse_rdata(RecordType type, Words words, const std::optional<DomainName>& origin);

// Over how many words the key of a HIP record is spread: 1, unless it was wrapped. `words` start
// at the algorithm, and may run on past the record.
std::size_t count_key_pieces(Words words);

}  // namespace hipresolve::zone
