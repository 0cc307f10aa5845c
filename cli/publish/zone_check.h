// Checks every HIP record of a zone against the zone itself, without asking DNS.
#pragma once

#include "cli/publish/host_check.h"
#include "cli/publish/zone_file.h"

namespace hipresolve::publish {

// The findings include those from reading the zone, and are ordered by file and line.
Report check_zone(const Zone& zone);

}  // namespace hipresolve::publish
