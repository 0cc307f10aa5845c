// An R1 from the network, and the record that it is checked against. The input is the record's
// length in two bytes, the record, then the packet.

#include "cli/probe/encapsulation.h"
#include "cli/probe/greeting.h"
#include "cli/probe/packet.h"
#include "cli/probe/proof.h"
#include "common/hip_record.h"
#include "tests/fuzz/invariant.h"

using namespace hipresolve;

namespace {

void examine_fuzzed_r1(ByteView packet, const HostIdentity& key, HipVersion version) {
  const auto hit = Hit::derive(key, version);
  if (!hit) {
    return;
  }
  invariant(!probe::greetings_for(key, *hit).empty());
  if (probe::examine_r1(packet, key, *hit).verdict == probe::Verdict::kProved) {
    // Whatever is proved has the key within what is signed.
    const Bytes signed_part = probe::R1::parse(packet).value().signed_part;
    invariant(as_text(signed_part).find(as_text(key.key())) != std::string_view::npos);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  ByteReader reader({data, size});
  const auto rdata = reader.take(reader.take_u16().value_or(0));
  const ByteView packet = reader.rest();
  for (const auto unwrap : {probe::hip_in_ipv4, probe::payload_of_ipv4, probe::payload_of_udp,
                            probe::hip_in_udp_payload}) {
    invariant(unwrap(packet).value_or(ByteView()).size() <= packet.size());
  }
  if (const auto r1 = probe::R1::parse(packet)) {
    invariant(r1->header == probe::R1::header_of(packet));
    invariant(r1->signed_part.size() + r1->signature.size() < packet.size());
  }

  const auto key = HipRecord::decode(rdata.value_or(ByteView())).and_then([](const auto& record) {
    return HostIdentity::check(record.algorithm, record.public_key);
  });
  if (key) {
    examine_fuzzed_r1(packet, *key, HipVersion::kV1);
    examine_fuzzed_r1(packet, *key, HipVersion::kV2);
  }
  return 0;
}
