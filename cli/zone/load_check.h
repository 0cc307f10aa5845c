// Finds what keeps BIND from loading a zone whose every line it can read.
#pragma once

#include "cli/zone/zone_index.h"

namespace hipresolve::zone {

std::vector<Finding> check_loading(const Zone& zone, const ZoneIndex& index);

}  // namespace hipresolve::zone
