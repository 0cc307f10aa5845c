// Judges the HIP records of one name, wherever they come from.
#pragma once

#include <functional>
#include <vector>

#include "cli/zone/zone_file.h"
#include "common/hit.h"

namespace hipresolve::zone {

// How far a source can tell whether a name has addresses.
enum class Coverage {
  kComplete,
  kOutOfSight,  // the source does not cover the name
  kFailed,      // it should, but gave no answer
};

struct Addresses {
  std::vector<IpAddress> found;
  Coverage coverage = Coverage::kComplete;
  std::string cause;  // of coverage that is not complete
};

using AddressLookup = std::function<Addresses(const DomainName&)>;

struct CheckedRecord {
  Place place;
  DomainName name;
  KeyAlgorithm algorithm;
  Hit hit;  // computed from the key
};

struct Report {
  std::vector<CheckedRecord> records;  // those with a usable key
  std::vector<Finding> findings;

  std::size_t count(Severity severity) const;
};

// `records` are all the HIP records of one owner, and at least one.
void check_host(const std::vector<PlacedRecord>& records, const AddressLookup& look_up,
                Report& report);

}  // namespace hipresolve::zone
