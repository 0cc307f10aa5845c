// The Host Identity Tag, and its derivation from a key.
#pragma once

#include "common/host_identity.h"
#include "common/ip_address.h"
#include "common/keyed_hash.h"

namespace hipresolve {

enum class HipVersion : std::uint8_t { kV1 = 1, kV2 = 2 };

class Hit {
 public:
  Hit() = default;  // the null HIT of opportunistic mode

  static Result<Hit> parse(std::string_view text);
  static std::optional<Hit> from_address(const IpAddress& address);

  // `published` is the HIT field of the key's record, where there is one. Only its choice of
  // prefix is ever used: the hash is always computed.
  static Result<Hit> derive(const HostIdentity& identity, HipVersion version,
                            ByteView published = {});

  const IpAddress& address() const { return address_; }
  ByteView bytes() const { return address_.bytes(); }
  std::string text() const { return address_.text(); }

  auto operator<=>(const Hit&) const = default;

 private:
  explicit Hit(const IpAddress& address) : address_(address) {}

  IpAddress address_;
};

}  // namespace hipresolve

template <>
struct std::hash<hipresolve::Hit> {
  std::size_t operator()(const hipresolve::Hit& hit) const noexcept {
    return static_cast<std::size_t>(hipresolve::keyed_hash(hit.bytes()));
  }
};
