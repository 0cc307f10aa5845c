// HIP RDATA: whatever decodes must encode to the same bytes.

#include <algorithm>

#include "common/hip_record.h"
#include "tests/fuzz/invariant.h"

using namespace hipresolve;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const ByteView rdata(data, std::min<std::size_t>(size, UINT16_MAX));
  if (const auto record = HipRecord::decode(rdata)) {
    invariant(std::ranges::equal(record->encode().value(), rdata));
    for (const DomainName& server : record->rendezvous_servers) {
      invariant(DomainName::parse(server.text()) == server);
    }
  }
  return 0;
}
