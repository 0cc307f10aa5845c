// Reads the data of a HIP record from the words of a zone file (RFC 8005 section 6).
#pragma once

#include "cli/zone/zone_entries.h"
#include "cli/zone/zone_name.h"

namespace hipresolve::zone {

Result<Bytes> parse_hip_text(Words words, const Origin& origin);

// Over how many words the key of a HIP record is spread: 1, unless it was wrapped. `words` start
// at the algorithm, and may run on past the record.
std::size_t count_key_pieces(Words words);

}  // namespace hipresolve::zone
