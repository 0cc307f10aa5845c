// The ways in which OpenHIP departs from RFC 7401, and that still prove a key.
#pragma once

#include <string_view>

namespace hipresolve::probe {

struct Deviation {
  std::string_view code;  // for JSON
  std::string_view text;

  bool operator==(const Deviation&) const = default;
};

inline constexpr Deviation kVersion1Layout{
    "version-1", "it has a HIPv2 HIT, but sends version 1, with HIPv1's HOST_ID and signature"};
inline constexpr Deviation kMislabelledRsaDigest{
    "rsa-pkcs1", "its RSA signature is PKCS #1 v1.5, not PSS, and labels SHA-256 as SHA-1"};
inline constexpr Deviation kOtherCurveField{"curve-field",
                                            "it names its key's curve in a form of its own"};
inline constexpr Deviation kEcdsaWithSha256{"ecdsa-sha256",
                                            "its ECDSA signature uses SHA-256, not SHA-384"};
inline constexpr Deviation kPrehashedEdDsa{
    "eddsa-prehash", "its EdDSA signature is over a digest, not over the packet"};
inline constexpr Deviation kOtherHit{
    "other-hit", "it derives another HIT from the key, so programs cannot reach it by name"};

}  // namespace hipresolve::probe
