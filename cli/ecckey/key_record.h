// The RDATA of an elliptic curve KEY record (draft-ietf-dnsext-ecc-key-00 section 2), as published:
// its layout is right, but none of its mathematics is verified yet.
#pragma once

#include <map>
#include <vector>

#include "cli/ecckey/number.h"
#include "common/result.h"

namespace hipresolve::ecckey {

// In the KEY registry. HIP's own algorithm 4 is EdDSA.
constexpr std::uint8_t kEccAlgorithm = 4;

// The FMT field.
enum class FieldFormat : std::uint8_t {
  kPrime,
  kExplicit,
  kImplicit,
  kBinomial,
  kTrinomial,
  kQuotient,
  kPentanomial,
};

// In the order of the wire, under the draft's names.
enum class Parameter {
  kP,
  kF,
  kDeg,
  kDegH,
  kDegI,
  kDegJ,
  kTrdv,
  kH,
  kK,
  kQ,
  kA,
  kAltA,
  kB,
  kC,
  kG,
  kY
};

std::string_view name_of(Parameter parameter);
std::optional<Parameter> parameter_named(std::string_view name);
// The others have a length octet.
bool has_two_octets(Parameter parameter);

struct KeyRecord {
  std::uint16_t flags = 0x0200;  // a host's key (RFC 2535 section 3.1.2)
  std::uint8_t protocol = 3;     // the only one that RFC 3445 leaves

  // With the S flag. Then Y is the only value, and the four flags below are unused.
  std::optional<std::uint8_t> predefined_set;
  bool flag_m = false;  // the field's characteristic is odd
  FieldFormat format = FieldFormat::kPrime;
  bool flag_a = false;
  bool flag_b = false;
  // Exactly those that the flags call for. Only H and K can be negative.
  std::map<Parameter, Number> values;

  static Result<KeyRecord> decode(ByteView rdata);
  // The shortest encoding of these flags and values.
  Result<Bytes> encode() const;

  const Number& operator[](Parameter parameter) const { return values.at(parameter); }
  bool operator==(const KeyRecord&) const = default;
};

}  // namespace hipresolve::ecckey
