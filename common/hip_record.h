// The RDATA of a HIP record (RFC 8005 section 5), as published: nothing in it is verified yet.
#pragma once

#include <vector>

#include "common/domain_name.h"
#include "common/host_identity.h"

namespace hipresolve {

struct HipRecord {
  KeyAlgorithm algorithm{};
  Bytes hit;
  Bytes public_key;
  std::vector<DomainName> rendezvous_servers;  // in order of preference

  static Result<HipRecord> decode(ByteView rdata);
  Result<Bytes> encode() const;

  bool operator==(const HipRecord&) const = default;
};

}  // namespace hipresolve
