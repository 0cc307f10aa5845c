// Varlink framing and calls, after one byte for the size of the pieces that they arrive in.

#include <algorithm>

#include "common/varlink_framing.h"
#include "daemon/server/control/varlink_request.h"
#include "tests/fuzz/invariant.h"

using namespace hipresolve;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  constexpr std::size_t kLimit = 512;
  ByteReader reader({data, size});
  const std::size_t piece = reader.take_u8().value_or(0) + 1U;
  VarlinkFraming framing(kLimit);
  while (!reader.rest().empty()) {
    framing.feed(as_text(*reader.take(std::min(piece, reader.rest().size()))));
    auto message = framing.next();
    for (; message && *message; message = framing.next()) {
      const auto request = VarlinkRequest::parse(**message);
      invariant(!request || request->parameters.is_object());
    }
    if (!message) {
      break;
    }
    invariant(framing.buffered() <= kLimit);
  }
  return 0;
}
