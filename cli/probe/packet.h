// The first two packets of HIP's base exchange (RFC 7401 section 5): writing an I1, reading an R1.
#pragma once

#include <vector>

#include "common/hit.h"

namespace hipresolve::probe {

inline constexpr std::size_t kHeaderSize = 40;
inline constexpr std::size_t kChecksumOffset = 4;

struct Header {
  HipVersion version = HipVersion::kV2;
  Hit sender;
  Hit receiver;

  bool operator==(const Header&) const = default;
};

// Whether the HIT is HIPv1's (2001:10::/28).
bool is_hipv1(const Hit& hit);

// The checksum is left at zero.
Bytes encode_i1(const Header& header);

// Nothing in it is verified yet.
struct R1 {
  // Nothing for any other packet. It tells whose an R1 is even if the rest cannot be read.
  static std::optional<Header> header_of(ByteView packet);
  static Result<R1> parse(ByteView packet);

  Header header;
  std::uint16_t key_algorithm = 0;  // numbered as in HOST_ID, not as in the DNS
  Bytes key;
  std::uint16_t signature_algorithm = 0;
  Bytes signature;
  Bytes signed_part;               // as it was signed, with the variable fields at zero
  std::vector<IpAddress> via_rvs;  // the servers that relayed the I1; not signed
};

}  // namespace hipresolve::probe
