// The keys and HITs of tests/data/hit-vectors.json, and shorthand for literals in tests.
#pragma once

#include <ostream>
#include <string>
#include <vector>

#include "common/domain_name.h"
#include "common/hit.h"

namespace hipresolve {

struct HitVector {
  std::string id;
  KeyAlgorithm algorithm;
  HipVersion version;
  Bytes key;
  Hit hit;
};

const std::vector<HitVector>& hit_vectors();
const HitVector& hit_vector(std::string_view id);

inline DomainName name(std::string_view text) { return DomainName::parse(text).value(); }
inline IpAddress ip(std::string_view text) { return IpAddress::parse(text).value(); }
inline Bytes hex(std::string_view text) { return from_hex(text).value(); }

// The cause of a failure, or a text that no expected cause matches.
template <typename T>
std::string error_of(const Result<T>& result) {
  return result ? "(no error)" : result.error();
}

inline void PrintTo(const DomainName& value, std::ostream* out) { *out << value.text(); }
inline void PrintTo(const IpAddress& value, std::ostream* out) { *out << value.text(); }
inline void PrintTo(const Hit& value, std::ostream* out) { *out << value.text(); }

}  // namespace hipresolve
