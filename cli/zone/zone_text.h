// From a zone file's bytes to its text.
#pragma once

#include <string>

#include "common/result.h"

namespace hipresolve::zone {

// A file that is too large or binary is not read to its end.
Result<std::string> read_zone_bytes(const std::string& path);

struct ZoneText {
  std::string text;         // as decode_text() leaves it
  std::string bind_hazard;  // why BIND would not read the bytes as this text
};

Result<ZoneText> decode_zone(std::string bytes);

}  // namespace hipresolve::zone
