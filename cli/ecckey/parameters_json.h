// A KEY record's fields in JSON, under the draft's names: what decode prints and encode reads.
#pragma once

#include "cli/command.h"
#include "cli/ecckey/key_record.h"

namespace hipresolve::cli {

// The members "flags", "protocol" and "parameters".
Json key_record_json(const ecckey::KeyRecord& record);
// Ignores other members. Whether the parameters fit the flags shows when the record is encoded.
ecckey::KeyRecord key_record_from_json(const Json& json);

}  // namespace hipresolve::cli
