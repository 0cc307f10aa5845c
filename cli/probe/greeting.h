// Which I1s a host with a given key may answer: each stack wants its own version and HIT.
#pragma once

#include <vector>

#include "common/hit.h"

namespace hipresolve::probe {

// The last four bits of a HIPv2 HIT's prefix, which name its hash.
enum class HitSuite : std::uint8_t { kSha256 = 1, kSha384 = 2, kCshake128 = 5 };

HitSuite suite_of(const Hit& hit);

struct Greeting {
  HipVersion version;
  Hit receiver;

  bool operator==(const Greeting&) const = default;
};

// In the order in which to try them: version 2 first. `hit` is the key's, by the RFCs.
std::vector<Greeting> greetings_for(const HostIdentity& key, const Hit& hit);

// A key as HOST_ID holds it: by RFC 7401 and RFC 9374, and as OpenHIP writes it.
Bytes standard_key_field(const HostIdentity& key);
Bytes openhip_key_field(const HostIdentity& key);

}  // namespace hipresolve::probe
