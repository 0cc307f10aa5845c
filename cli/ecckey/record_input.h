// How the ecckey commands find their KEY record in a zone file, and which keys they accept.
#pragma once

#include "cli/ecckey/verified_key.h"
#include "cli/input_options.h"

namespace hipresolve::cli {

struct KeyRecordOptions {
  ZoneOptions zone;
  int line = 0;
};

struct LoadedKeyRecord {
  zone::PlacedRecord source;
  ecckey::KeyRecord record;
};

void add_key_record_options(CLI::App& command, KeyRecordOptions& options);
LoadedKeyRecord load_key_record(const KeyRecordOptions& options);

void add_small_order_flag(CLI::App& command, bool& is_allowed);
Result<ecckey::VerifiedKey> require_large_order(const ecckey::VerifiedKey& key,
                                                bool unless_allowed);

}  // namespace hipresolve::cli
