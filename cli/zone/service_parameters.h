// Checks the key=value words that end an SVCB or HTTPS record (RFC 9460).
#pragma once

#include "cli/zone/zone_entries.h"
#include "common/result.h"

namespace hipresolve::zone {

Result<void> check_service_parameters(Words words);

}  // namespace hipresolve::zone
