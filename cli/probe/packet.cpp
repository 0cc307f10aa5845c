#include "cli/probe/packet.h"

#include <netinet/in.h>

#include <algorithm>
#include <array>

namespace hipresolve::probe {
namespace {

constexpr std::uint8_t kI1 = 1;
constexpr std::uint8_t kR1 = 2;
constexpr std::size_t kLengthOffset = 1;
constexpr std::size_t kSenderOffset = 8;
constexpr std::size_t kReceiverOffset = 24;
constexpr std::size_t kHitSize = 16;

constexpr std::uint16_t kPuzzle = 257;
constexpr std::uint16_t kDhGroupList = 511;
constexpr std::uint16_t kHostId = 705;
constexpr std::uint16_t kSignature2 = 61633;
constexpr std::uint16_t kViaRvs = 65502;  // RFC 8004
constexpr std::size_t kParameterHeadSize = 4;

// All that RFC 7401 has, cheap ones first. OpenHIP crashes if it finds none of its own: keep 3.
constexpr std::array<std::uint8_t, 7> kDhGroups{7, 8, 9, 3, 4, 11, 10};

struct Parameter {
  std::uint16_t type;
  std::size_t offset;  // in the packet
  ByteView contents;
};
using Parameters = std::vector<Parameter>;

std::size_t padded(std::size_t size) { return (size + 7) / 8 * 8; }

void set_length(Bytes& packet) {
  packet[kLengthOffset] = static_cast<std::uint8_t>(packet.size() / 8 - 1);
}

std::optional<Hit> hit_at(ByteView packet, std::size_t offset) {
  return Hit::from_address(*IpAddress::from_bytes(packet.subspan(offset, kHitSize)));
}

// Their order is not checked, because OpenHIP does not keep to it.
Result<Parameters> split_parameters(ByteView packet) {
  const std::size_t size = (std::size_t{packet[kLengthOffset]} + 1) * 8;
  if (size < kHeaderSize || size > packet.size()) {
    return fail("its header gives {} bytes, and it has {}", size, packet.size());
  }
  Parameters parameters;
  for (std::size_t offset = kHeaderSize; offset < size;) {
    ByteReader reader(packet.subspan(offset, size - offset));
    const std::uint16_t type = *reader.take_u16();
    const auto contents = reader.take(*reader.take_u16());
    if (!contents) {
      return fail("parameter {} runs past its end", type);
    }
    parameters.push_back({type, offset, *contents});
    offset += padded(kParameterHeadSize + contents->size());
  }
  return parameters;
}

Result<Parameter> only_one(const Parameters& parameters, std::uint16_t type, const char* name) {
  const auto count = std::ranges::count(parameters, type, &Parameter::type);
  if (count != 1) {
    return fail("it has {} {}", count == 0 ? "no" : "more than one", name);
  }
  return *std::ranges::find(parameters, type, &Parameter::type);
}

// Two lengths come first. Then version 2 has the algorithm's number. Version 1 has a DNSKEY
// record's head, which ends with that number, and which counts towards the key's length.
bool read_host_id(ByteView contents, R1& r1) {
  const bool v1 = r1.header.version == HipVersion::kV1;
  const std::size_t key_start = v1 ? 8 : 6;
  if (contents.size() < key_start) {
    return false;
  }
  const std::size_t key_end = (v1 ? 4 : key_start) + *ByteReader(contents).take_u16();
  if (key_end < key_start || key_end > contents.size()) {
    return false;
  }
  r1.key_algorithm = v1 ? contents[7] : *ByteReader(contents.subspan(4)).take_u16();
  append(r1.key, contents.subspan(key_start, key_end - key_start));
  return true;
}

bool read_signature(ByteView contents, R1& r1) {
  ByteReader reader(contents);
  const auto algorithm = r1.header.version == HipVersion::kV1
                             ? std::optional<std::uint16_t>(reader.take_u8())
                             : reader.take_u16();
  r1.signature_algorithm = algorithm.value_or(0);
  append(r1.signature, reader.rest());
  return algorithm.has_value();
}

// RFC 7401 section 5.2.15: a responder signs its R1 in advance, without the fields that vary.
Bytes signed_part_of(ByteView packet, const Parameter& puzzle, const Parameter& signature) {
  Bytes part;
  append(part, packet.first(signature.offset));
  set_length(part);
  const auto blank = [&](std::size_t offset, std::size_t size) {
    std::ranges::fill(std::span(part).subspan(offset, size), 0);
  };
  blank(kChecksumOffset, 2);
  blank(kReceiverOffset, kHitSize);
  const std::size_t fixed = std::min<std::size_t>(2, puzzle.contents.size());  // K and lifetime
  blank(puzzle.offset + kParameterHeadSize + fixed, puzzle.contents.size() - fixed);
  return part;
}

std::vector<IpAddress> relays_in(const Parameters& parameters) {
  std::vector<IpAddress> relays;
  for (const Parameter& parameter : parameters) {
    ByteReader reader(parameter.type == kViaRvs ? parameter.contents : ByteView());
    while (const auto bytes = reader.take(sizeof(in6_addr))) {
      in6_addr address{};
      std::ranges::copy(*bytes, address.s6_addr);
      relays.push_back(
          *IpAddress::from_bytes(IN6_IS_ADDR_V4MAPPED(&address) ? bytes->last(4) : *bytes));
    }
  }
  return relays;
}

}  // namespace

bool is_hipv1(const Hit& hit) { return hit.bytes()[3] >> 4 == 1; }

Bytes encode_i1(const Header& header) {
  const auto version = static_cast<std::uint8_t>(static_cast<int>(header.version) << 4 | 1);
  Bytes packet{IPPROTO_NONE, 0, kI1, version, 0, 0, 0, 0};
  append(packet, header.sender.bytes());
  append(packet, header.receiver.bytes());
  // A true HIPv1 host would refuse the list. OpenHIP, with version 1 and HIPv2's HITs, reads it.
  if (!is_hipv1(header.receiver)) {
    append_u16(packet, kDhGroupList);
    append_u16(packet, kDhGroups.size());
    append(packet, kDhGroups);
    packet.resize(padded(packet.size()));
  }
  set_length(packet);
  return packet;
}

std::optional<Header> R1::header_of(ByteView packet) {
  if (packet.size() < kHeaderSize || packet[2] != kR1) {
    return std::nullopt;
  }
  const auto version = static_cast<HipVersion>(packet[3] >> 4);
  const auto sender = hit_at(packet, kSenderOffset);
  const auto receiver = hit_at(packet, kReceiverOffset);
  if (!sender || !receiver || (version != HipVersion::kV1 && version != HipVersion::kV2)) {
    return std::nullopt;
  }
  return Header{version, *sender, *receiver};
}

Result<R1> R1::parse(ByteView packet) {
  const auto header = header_of(packet);
  if (!header) {
    return fail("it is no R1 of HIP version 1 or 2");
  }
  const auto parameters = split_parameters(packet);
  if (!parameters) {
    return tl::unexpected(parameters.error());
  }
  const auto puzzle = only_one(*parameters, kPuzzle, "PUZZLE");
  const auto host_id = only_one(*parameters, kHostId, "HOST_ID");
  const auto signature = only_one(*parameters, kSignature2, "HIP_SIGNATURE_2");
  for (const auto* parameter : {&puzzle, &host_id, &signature}) {
    if (!*parameter) {
      return tl::unexpected(parameter->error());
    }
  }
  if (std::max(puzzle->offset, host_id->offset) > signature->offset) {
    return fail("its signature does not cover its PUZZLE and HOST_ID");
  }
  R1 r1{.header = *header,
        .signed_part = signed_part_of(packet, *puzzle, *signature),
        .via_rvs = relays_in(*parameters)};
  if (!read_host_id(host_id->contents, r1)) {
    return fail("its HOST_ID is cut short");
  }
  if (!read_signature(signature->contents, r1)) {
    return fail("its HIP_SIGNATURE_2 is cut short");
  }
  return r1;
}

}  // namespace hipresolve::probe
