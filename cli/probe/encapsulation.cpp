#include "cli/probe/encapsulation.h"

#include <algorithm>
#include <array>

#include "cli/probe/packet.h"

namespace hipresolve::probe {
namespace {

// Where ESP, which shares the port, has its SPI.
constexpr std::array<std::uint8_t, 4> kNonEspMarker{};
constexpr std::size_t kIpv4HeaderSize = 20;
constexpr std::size_t kUdpHeaderSize = 8;

// RFC 7401 section 5.1.1. It is zero for a packet that holds its right checksum.
std::uint16_t checksum_of(ByteView packet, ByteView source, ByteView destination) {
  auto sum = static_cast<std::uint32_t>(kHipProtocol + packet.size());
  for (const ByteView part : {source, destination, packet}) {
    for (std::size_t i = 0; i < part.size(); ++i) {
      sum += i % 2 == 0 ? part[i] << 8 : part[i];
    }
  }
  while (sum > 0xFFFF) {
    sum = (sum & 0xFFFF) + (sum >> 16);
  }
  return static_cast<std::uint16_t>(~sum);
}

}  // namespace

Bytes with_checksum(Bytes packet, const IpAddress& source, const IpAddress& destination) {
  const std::uint16_t sum = checksum_of(packet, source.bytes(), destination.bytes());
  packet[kChecksumOffset] = static_cast<std::uint8_t>(sum >> 8);
  packet[kChecksumOffset + 1] = static_cast<std::uint8_t>(sum);
  return packet;
}

Bytes in_udp_payload(ByteView packet) {
  Bytes payload(kNonEspMarker.begin(), kNonEspMarker.end());
  append(payload, packet);
  return payload;
}

std::optional<ByteView> hip_in_ipv4(ByteView datagram) {
  const auto packet = payload_of_ipv4(datagram);
  if (!packet || checksum_of(*packet, datagram.subspan(12, 4), datagram.subspan(16, 4)) != 0) {
    return std::nullopt;
  }
  return packet;
}

std::optional<ByteView> payload_of_ipv4(ByteView datagram) {
  const std::size_t header_size = datagram.empty() ? 0 : std::size_t{4} * (datagram[0] & 0x0F);
  if (header_size < kIpv4HeaderSize || header_size > datagram.size()) {
    return std::nullopt;
  }
  return datagram.subspan(header_size);
}

std::optional<ByteView> payload_of_udp(ByteView datagram) {
  ByteReader reader(datagram);
  return reader.take(kUdpHeaderSize) ? std::optional(reader.rest()) : std::nullopt;
}

std::optional<ByteView> hip_in_udp_payload(ByteView payload) {
  ByteReader reader(payload);
  const auto marker = reader.take(kNonEspMarker.size());
  if (!marker || !std::ranges::equal(*marker, kNonEspMarker)) {
    return std::nullopt;
  }
  return reader.rest();
}

}  // namespace hipresolve::probe
