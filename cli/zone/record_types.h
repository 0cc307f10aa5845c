// The record types that BIND knows by name, and the fields of their data.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/record_type.h"

namespace hipresolve::zone {

enum class Field {
  // One word each.
  kBit,
  kByte,
  kShort,
  kLong,
  kPeriod,
  kTime,
  kIpv4,
  kIpv6,
  kName,
  kHost,     // a name that BIND's check-names holds to the rules for hosts
  kMailbox,  // the same, but for its first label
  kString,
  kLongString,
  kQuotedString,
  kSubstitution,
  kTag,
  kKeyFlags,
  kProtocol,
  kAlgorithm,
  kDigestType,
  kType,
  kSalt,
  kBase32,
  kNsap,
  kEui48,
  kEui64,
  kLocator64,
  kAnyWord,
  // All the words that are left, at least one.
  kStrings,
  kBase64,
  kHex,
  kLocation,
  kAnyWords,
  // All the words that are left, if any.
  kOptionalBase64,
  kTypes,
  kPrefixes,
  kServiceParameters,
};

inline bool takes_the_rest(Field field) { return field >= Field::kStrings; }
inline bool may_be_empty(Field field) { return field >= Field::kOptionalBase64; }

// By its name, or as in TYPE55 (RFC 3597).
std::optional<RecordType> parse_type(std::string_view word);
std::string type_text(RecordType type);
bool is_one_of(RecordType type, std::initializer_list<std::string_view> names);

// Empty for a type that has only the generic form, and for HIP, which has a reader of its own.
const std::vector<Field>& fields_of(RecordType type);

// False for obsolete types, and for those that belong in messages only.
bool may_be_in_zone(RecordType type);

}  // namespace hipresolve::zone
