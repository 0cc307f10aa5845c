// Reads any bytes as a key file of any kind. Every key that passes must have a HIT.

#include "cli/keys/key_file.h"

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace hipresolve;
  const auto identities = keys::parse_key_file({data, size});
  if (!identities) {
    return 0;
  }
  if (keys::choose_identity(*identities, "").has_value() != (identities->size() == 1)) {
    std::abort();
  }
  for (const keys::StoredIdentity& stored : *identities) {
    if (stored.identity && !Hit::derive(*stored.identity, HipVersion::kV2)) {
      std::abort();
    }
  }
  return 0;
}
