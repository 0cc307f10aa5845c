#include "common/hit.h"

#include <openssl/evp.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "common/text.h"

namespace hipresolve {
namespace {

using Tag = std::array<std::uint8_t, 16>;

// RFC 7401 section 3.2.
constexpr Tag kContextId{0xF0, 0xEF, 0xF0, 0x2F, 0xBF, 0xF4, 0x3D, 0x0F,
                         0xE7, 0x93, 0x0C, 0x3C, 0x6E, 0x61, 0x74, 0xEA};

Bytes digest_in_context(const EVP_MD* digest, ByteView input) {
  Bytes message(kContextId.begin(), kContextId.end());
  append(message, input);
  Bytes hash(EVP_MD_get_size(digest));
  if (EVP_Digest(message.data(), message.size(), hash.data(), nullptr, digest, nullptr) != 1) {
    throw std::runtime_error("OpenSSL cannot compute a digest");
  }
  return hash;
}

// RFC 7343: a 28-bit prefix, the suite, and the hash's middle 96 bits.
Tag orchid_v2(std::uint8_t suite, const EVP_MD* digest, ByteView input) {
  const Bytes hash = digest_in_context(digest, input);
  Tag tag{0x20, 0x01, 0x00, static_cast<std::uint8_t>(0x20 | suite)};
  std::ranges::copy(ByteView(hash).subspan((hash.size() - 12) / 2, 12), tag.begin() + 4);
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

Result<Tag> derive_tag(const HostIdentity& identity, HipVersion version, ByteView /*published*/) {
  const KeyAlgorithm algorithm = identity.algorithm();
  if (algorithm == KeyAlgorithm::kRsa || algorithm == KeyAlgorithm::kDsa) {
    return version == HipVersion::kV1 ? orchid_v1(identity.key())
                                      : orchid_v2(1, EVP_sha256(), identity.key());
  }
  if (version == HipVersion::kV1) {
    return fail("HIPv1 has no HIT for {} keys", name_of(algorithm));
  }
  return orchid_v2(2, EVP_sha384(), ecdsa_hash_input(identity));
}

}  // namespace

Result<Hit> Hit::parse(std::string_view text) {
  const auto address = IpAddress::parse(text);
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

}  // namespace hipresolve
