// The module's side of the NSS format, after two bytes for the size of the caller's buffer.

#include "common/bytes.h"
#include "nss_module/nss_results.h"
#include "tests/fuzz/invariant.h"

using namespace hipresolve;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  ByteReader reader({data, size});
  std::vector<char> buffer(reader.take_u16().value_or(0) % 2048);
  for (const auto family : {nss_wire::Family::kAny, nss_wire::Family::kV4, nss_wire::Family::kV6}) {
    const auto reply = nss_wire::decode_reply(reader.rest(), family);
    if (!reply || reply->status != nss_wire::Status::kFound) {
      continue;
    }
    gaih_addrtuple* tuple = nullptr;
    hostent host{};
    if (family == nss_wire::Family::kAny && nss::pack_tuples(*reply, buffer, tuple)) {
      invariant(std::string_view(tuple->name) == reply->names);
    } else if (family != nss_wire::Family::kAny && nss::pack_hostent(*reply, buffer, host)) {
      invariant(std::string_view(host.h_name) == reply->names &&
                host.h_addr_list[reply->address_count] == nullptr);
    }
  }
  return 0;
}
