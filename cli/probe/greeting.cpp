#include "cli/probe/greeting.h"

#include <openssl/obj_mac.h>
#include <openssl/sha.h>

#include <algorithm>
#include <array>

#include "cli/probe/packet.h"
#include "common/cshake.h"

namespace hipresolve::probe {
namespace {

// RFC 7401 section 3.2.
constexpr std::array<std::uint8_t, 16> kOrchidContext{
    0xF0, 0xEF, 0xF0, 0x2F, 0xBF, 0xF4, 0x3D, 0x0F, 0xE7, 0x93, 0x0C, 0x3C, 0x6E, 0x61, 0x74, 0xEA};
constexpr std::uint8_t kUncompressedPoint = 0x04;
constexpr std::uint16_t kEd25519Curve = 1;

// OpenHIP hashes its own form of the key, with whichever suite the key was made for.
Hit openhip_hit(const HostIdentity& key, HitSuite suite) {
  constexpr std::size_t kHashBytes = 12;
  Bytes input(kOrchidContext.begin(), kOrchidContext.end());
  append(input, openhip_key_field(key));
  Bytes hash;
  if (suite == HitSuite::kCshake128) {
    hash = cshake128(input, kOrchidContext, kHashBytes);
  } else if (suite == HitSuite::kSha384) {
    hash.resize(SHA384_DIGEST_LENGTH);
    SHA384(input.data(), input.size(), hash.data());
  } else {
    hash.resize(SHA256_DIGEST_LENGTH);
    SHA256(input.data(), input.size(), hash.data());
  }
  Bytes tag;
  append_u32(tag, 0x20010020 | static_cast<std::uint32_t>(suite));
  // It leaves out the last 10 bytes, which gives the middle of SHA-256 but not of SHA-384.
  append(tag, ByteView(hash).last(std::min(hash.size(), kHashBytes + 10)).first(kHashBytes));
  return *Hit::from_address(*IpAddress::from_bytes(tag));
}

}  // namespace

HitSuite suite_of(const Hit& hit) { return static_cast<HitSuite>(hit.bytes()[3] & 0x0F); }

std::vector<Greeting> greetings_for(const HostIdentity& key, const Hit& hit) {
  if (is_hipv1(hit)) {
    return {{HipVersion::kV1, hit}};
  }
  // hitgen uses SHA-256 for any key, unless it is told the key's own suite.
  const auto with_openhip_hits = [&](HitSuite own_suite) {
    return std::vector<Greeting>{{HipVersion::kV2, hit},
                                 {HipVersion::kV1, openhip_hit(key, own_suite)},
                                 {HipVersion::kV1, openhip_hit(key, HitSuite::kSha256)}};
  };
  switch (key.algorithm()) {
    case KeyAlgorithm::kEcdsa:
      return with_openhip_hits(HitSuite::kSha384);
    case KeyAlgorithm::kEdDsa:
      return with_openhip_hits(HitSuite::kCshake128);
    default:
      return {{HipVersion::kV2, hit}, {HipVersion::kV1, hit}};
  }
}

Bytes standard_key_field(const HostIdentity& key) {
  Bytes field;
  if (key.algorithm() == KeyAlgorithm::kEcdsa) {
    append_u16(field, key.bits() == 256 ? 1 : 2);
    field.push_back(kUncompressedPoint);
  } else if (key.algorithm() == KeyAlgorithm::kEdDsa) {
    append_u16(field, kEd25519Curve);
    append_u16(field, 0);
  }
  append(field, key.key());
  return field;
}

Bytes openhip_key_field(const HostIdentity& key) {
  Bytes field;
  if (key.algorithm() == KeyAlgorithm::kEcdsa) {
    append_u16(field, key.bits() == 256 ? NID_X9_62_prime256v1 : NID_secp384r1);
    field.push_back(kUncompressedPoint);
  } else if (key.algorithm() == KeyAlgorithm::kEdDsa) {
    append_u16(field, kEd25519Curve);
  }
  append(field, key.key());
  return field;
}

}  // namespace hipresolve::probe
