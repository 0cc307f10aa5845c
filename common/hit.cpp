#include "common/hit.h"

#include <openssl/evp.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "common/cshake.h"
#include "common/text.h"

namespace hipresolve {
namespace {

using Tag = std::array<std::uint8_t, 16>;

// RFC 7401 section 3.2.
constexpr Tag kContextId{0xF0, 0xEF, 0xF0, 0x2F, 0xBF, 0xF4, 0x3D, 0x0F,
                         0xE7, 0x93, 0x0C, 0x3C, 0x6E, 0x61, 0x74, 0xEA};

// RFC 9374 section 3.
constexpr Tag kHierarchicalContextId{0x00, 0xB5, 0xA6, 0x9C, 0x79, 0x5D, 0xF5, 0xD5,
                                     0xF0, 0x08, 0x7F, 0x56, 0x84, 0x3F, 0x2C, 0x40};
constexpr std::uint32_t kHierarchicalPrefix = 0x20010030;
constexpr std::uint8_t kEdDsaSuite = 5;

Bytes in_context(ByteView input) {
  Bytes message(kContextId.begin(), kContextId.end());
  append(message, input);
  return message;
}

Bytes digest_in_context(const EVP_MD* digest, ByteView input) {
  const Bytes message = in_context(input);
  Bytes hash(EVP_MD_get_size(digest));
  if (EVP_Digest(message.data(), message.size(), hash.data(), nullptr, digest, nullptr) != 1) {
    throw std::runtime_error("OpenSSL cannot compute a digest");
  }
  return hash;
}

// RFC 7343: a 28-bit prefix, the suite, and the hash's middle 96 bits.
Tag orchid_v2(std::uint8_t suite, ByteView hash) {
  Tag tag{0x20, 0x01, 0x00, static_cast<std::uint8_t>(0x20 | suite)};
  std::ranges::copy(hash.subspan((hash.size() - 12) / 2, 12), tag.begin() + 4);
  return tag;
}

// RFC 4843: a 28-bit prefix and bits 30 to 129 of SHA-1, which land two bits further left.
Tag orchid_v1(ByteView input) {
  const Bytes hash = digest_in_context(EVP_sha1(), input);
  Tag tag{0x20, 0x01, 0x00};
  for (std::size_t i = 3; i < tag.size(); ++i) {
    tag[i] = static_cast<std::uint8_t>(hash[i] << 2 | hash[i + 1] >> 6);
  }
  tag[3] = 0x10 | (tag[3] & 0x0F);
  return tag;
}

// The form of RFC 7401 section 5.2.9: the curve's number, then an uncompressed point.
Bytes ecdsa_hash_input(const HostIdentity& identity) {
  Bytes input;
  append_u16(input, identity.bits() == 256 ? 1 : 2);
  input.push_back(0x04);
  append(input, identity.key());
  return input;
}

// RFC 9374 section 3.5.2: a 28-bit prefix, 14 bits for each authority, the suite, and 64 bits of a
// hash that covers those fields too.
Tag hierarchical_orchid(ByteView key, Hierarchy hierarchy) {
  const std::uint32_t authorities = std::uint32_t{hierarchy.raa} << 14 | hierarchy.hda;
  Bytes input;
  append_u32(input, kHierarchicalPrefix | authorities >> 24);
  append_u32(input, authorities << 8 | kEdDsaSuite);
  Tag tag{};
  std::ranges::copy(input, tag.begin());
  append(input, key);
  std::ranges::copy(cshake128(input, kHierarchicalContextId, 8), tag.begin() + 8);
  return tag;
}

std::optional<Hierarchy> hierarchy_in(ByteView tag) {
  if (tag.size() != Tag().size()) {
    return std::nullopt;
  }
  std::uint64_t head = 0;
  for (const std::uint8_t byte : tag.first(8)) {
    head = head << 8 | byte;
  }
  if (head >> 36 != kHierarchicalPrefix >> 4) {
    return std::nullopt;
  }
  return Hierarchy{static_cast<std::uint16_t>(head >> 22 & Hierarchy::kLargestAuthority),
                   static_cast<std::uint16_t>(head >> 8 & Hierarchy::kLargestAuthority)};
}

Result<Tag> derive_tag(const HostIdentity& identity, HipVersion version, ByteView published) {
  const KeyAlgorithm algorithm = identity.algorithm();
  if (algorithm == KeyAlgorithm::kRsa || algorithm == KeyAlgorithm::kDsa) {
    return version == HipVersion::kV1
               ? orchid_v1(identity.key())
               : orchid_v2(1, digest_in_context(EVP_sha256(), identity.key()));
  }
  if (version == HipVersion::kV1) {
    return fail("HIPv1 has no HIT for {} keys", name_of(algorithm));
  }
  if (algorithm == KeyAlgorithm::kEcdsa) {
    return orchid_v2(2, digest_in_context(EVP_sha384(), ecdsa_hash_input(identity)));
  }
  if (const auto hierarchy = hierarchy_in(published)) {
    return hierarchical_orchid(identity.key(), *hierarchy);
  }
  // RFC 9374 puts the context before the key (section 3.5.2.1) and in the customization (3.5).
  return orchid_v2(kEdDsaSuite, cshake128(in_context(identity.key()), kContextId, 12));
}

}  // namespace

Result<Hit> Hit::parse(std::string_view text) {
  const auto digits = from_hex(text);
  const auto parsed = IpAddress::parse(text);
  const auto address =
      parsed ? std::optional(*parsed) : IpAddress::from_bytes(digits.value_or(Bytes()));
  if (!address || !address->is_hit()) {
    return fail("'{}' is not a HIT (an address in 2001:10::/28, 2001:20::/28 or 2001:30::/28)",
                printable(text));
  }
  return Hit(*address);
}

std::optional<Hit> Hit::from_address(const IpAddress& address) {
  return address.is_hit() ? std::optional(Hit(address)) : std::nullopt;
}

Result<Hit> Hit::derive(const HostIdentity& identity, HipVersion version, ByteView published) {
  return derive_tag(identity, version, published).map([](const Tag& tag) {
    return Hit(*IpAddress::from_bytes(tag));
  });
}

Result<Hit> Hit::derive_hierarchical(const HostIdentity& identity, Hierarchy hierarchy) {
  if (identity.algorithm() != KeyAlgorithm::kEdDsa) {
    return fail("a hierarchical HIT needs an EdDSA key, not {}", name_of(identity.algorithm()));
  }
  if (std::max(hierarchy.raa, hierarchy.hda) > Hierarchy::kLargestAuthority) {
    return fail("an authority's number is at most {}", Hierarchy::kLargestAuthority);
  }
  return Hit(*IpAddress::from_bytes(hierarchical_orchid(identity.key(), hierarchy)));
}

std::optional<Hierarchy> Hit::hierarchy() const { return hierarchy_in(bytes()); }

}  // namespace hipresolve
