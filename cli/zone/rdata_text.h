// Reads the data of one record from the words of a zone file.
#pragma once

#include "cli/zone/record_types.h"
#include "cli/zone/zone_entries.h"
#include "cli/zone/zone_name.h"

namespace hipresolve::zone {

// Whether the data is written as \# LENGTH HEX (RFC 3597).
bool is_generic(RecordType type, Words words);

// In the type's own form or the generic one. The result is the wire form for every type that
// RecordType names; for others see parse_field().
Result<Bytes> parse_rdata(RecordType type, Words words, const Origin& origin);

struct NameField {
  Field field;
  DomainName name;
};

// Walks the wire form as far as it has only numbers, addresses and names.
Result<std::vector<NameField>> names_in(RecordType type, ByteView rdata);

}  // namespace hipresolve::zone
