// A hash for tables whose keys other people choose.
#pragma once

#include <cstdint>

#include "common/bytes.h"

namespace hipresolve {

// Multilinear with a random key for each process, so nobody can prepare inputs that collide.
// Reads at most 255 bytes and ignores ASCII letter case.
std::uint64_t keyed_hash(ByteView bytes);

}  // namespace hipresolve
