// The Host Identities in a key file of any supported kind.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/hit.h"

namespace hipresolve::keys {

constexpr std::size_t kLargestKeyFile = 1 << 20;
constexpr std::size_t kMostIdentities = 256;

struct StoredIdentity {
  Result<HostIdentity> identity;  // a bad one does not spoil the file's others
  std::string name;               // OpenHIP's name, an SSH comment or a DNS owner
  std::optional<Hit> stated_hit;  // OpenHIP has its own idea of it
};

// Never empty. No error quotes key material.
Result<std::vector<StoredIdentity>> parse_key_file(ByteView content);

// `choice` is a name or a position from 1. It may be empty where there is only one identity.
Result<StoredIdentity> choose_identity(const std::vector<StoredIdentity>& identities,
                                       std::string_view choice);

}  // namespace hipresolve::keys
