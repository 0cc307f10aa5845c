// Which identities OpenHIP can work with.
#pragma once

#include "common/host_identity.h"

namespace hipresolve {

// Its DNS client reads no other keys, and it derives other HITs from them than the RFCs do.
inline bool openhip_can_use(const HostIdentity& key) {
  return key.algorithm() == KeyAlgorithm::kRsa || key.algorithm() == KeyAlgorithm::kDsa;
}

}  // namespace hipresolve
