// Keys, after one byte for the algorithm: whatever passes its check must give real HITs.

#include <algorithm>

#include "common/hit.h"
#include "tests/fuzz/invariant.h"

using namespace hipresolve;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  ByteReader reader({data, size});
  const auto algorithm = KeyAlgorithm{reader.take_u8().value_or(0)};
  if (const auto identity = HostIdentity::check(algorithm, reader.rest())) {
    const ByteView published = reader.rest().last(std::min<std::size_t>(reader.rest().size(), 16));
    for (const HipVersion version : {HipVersion::kV1, HipVersion::kV2}) {
      const auto hit = Hit::derive(*identity, version, published);
      invariant(!hit || hit->address().is_hit());
    }
  }
  return 0;
}
