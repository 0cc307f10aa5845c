// Reads one field of a record's data.
#pragma once

#include "cli/zone/record_types.h"
#include "cli/zone/zone_entries.h"
#include "cli/zone/zone_name.h"

namespace hipresolve::zone {

// `words` are the field's own. Numbers, addresses, names, Base64 and hex come out as on the wire.
// Other fields are checked and come out as their text, which is enough to tell records apart.
Result<Bytes> parse_field(Field field, Words words, const Origin& origin);

}  // namespace hipresolve::zone
