// Reads a zone file (RFC 1035 section 5) as BIND does, going on after a bad record.
#pragma once

#include <functional>

#include "cli/zone/zone.h"
#include "cli/zone/zone_name.h"

namespace hipresolve::zone {

// Gives a file's bytes.
using FileLoader = std::function<Result<std::string>(const std::string& path)>;

// Fails only where `path` cannot be loaded or is clearly no zone. $INCLUDE goes through `load` too.
Result<Zone> read_zone(const std::string& path, const Origin& origin, const FileLoader& load);

}  // namespace hipresolve::zone
