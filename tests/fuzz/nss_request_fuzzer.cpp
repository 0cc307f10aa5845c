// The daemon's side of the NSS format: whatever decodes must encode to the same bytes.

#include <algorithm>

#include "common/domain_name.h"
#include "common/nss_wire.h"
#include "tests/fuzz/invariant.h"

using namespace hipresolve;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (const auto request = nss_wire::decode_request({data, size})) {
    std::array<std::uint8_t, nss_wire::kMaxRequestSize> space{};
    invariant(std::ranges::equal(nss_wire::encode(*request, space), ByteView(data, size)));
    const auto name = DomainName::parse(request->subject);
    invariant(!name || printable(name->text().substr(0, 200)) == name->text().substr(0, 200));
  }
  return 0;
}
