// How a HIP packet travels: as IP protocol 139, or in UDP (RFC 5770 section 5.1).
#pragma once

#include "common/ip_address.h"

namespace hipresolve::probe {

inline constexpr int kHipProtocol = 139;
inline constexpr std::uint16_t kHipPort = 10500;

enum class Transport { kIp, kUdp };

// For protocol 139 over IPv4. Over IPv6 the kernel computes and checks the sum.
Bytes with_checksum(Bytes packet, const IpAddress& source, const IpAddress& destination);
Bytes in_udp_payload(ByteView packet);

// Each takes one layer off, and gives nothing for what is damaged or is not HIP's.
std::optional<ByteView> hip_in_ipv4(ByteView datagram);
std::optional<ByteView> payload_of_ipv4(ByteView datagram);
std::optional<ByteView> payload_of_udp(ByteView datagram);
std::optional<ByteView> hip_in_udp_payload(ByteView payload);

}  // namespace hipresolve::probe
