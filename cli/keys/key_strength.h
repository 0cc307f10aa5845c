// Which well-formed keys are too weak to publish.
#pragma once

#include <optional>
#include <string>

#include "common/host_identity.h"

namespace hipresolve::keys {

// Below 112 bits of security, which RSA and DSA reach at 2048 bits.
inline std::optional<std::string> weakness_of(const HostIdentity& identity) {
  const KeyAlgorithm algorithm = identity.algorithm();
  if ((algorithm != KeyAlgorithm::kRsa && algorithm != KeyAlgorithm::kDsa) ||
      identity.bits() >= 2048) {
    return std::nullopt;
  }
  return fmt::format("the {}-bit {} key is weak: use RSA of 2048 bits or more, ECDSA or Ed25519",
                     identity.bits(), name_of(algorithm));
}

}  // namespace hipresolve::keys
