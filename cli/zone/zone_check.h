// Checks every HIP record of a zone against the zone itself, without asking DNS.
#pragma once

#include "cli/zone/host_check.h"
#include "cli/zone/zone.h"

namespace hipresolve::zone {

// The findings include those from reading the zone, and are ordered by file and line.
Report check_zone(const Zone& zone);

}  // namespace hipresolve::zone
