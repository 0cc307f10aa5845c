// cSHAKE128 (NIST SP 800-185), the hash of EdDSA HITs.
#pragma once

#include "common/bytes.h"

namespace hipresolve {

// `size` bytes of output, with an empty function name.
Bytes cshake128(ByteView input, ByteView customization, std::size_t size);

}  // namespace hipresolve
