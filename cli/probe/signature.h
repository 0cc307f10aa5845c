// Verifies an R1's signature with a key from the DNS.
#pragma once

#include <optional>
#include <vector>

#include "cli/probe/deviation.h"
#include "cli/probe/packet.h"

namespace hipresolve::probe {

// Nothing unless `key` made the signature; else how the signature departs from the RFCs, if at all.
std::optional<std::vector<Deviation>> verify_signature(const R1& r1, const HostIdentity& key);

}  // namespace hipresolve::probe
