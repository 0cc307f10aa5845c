// Judges the HIP records of one name, wherever they come from.
#pragma once

#include <functional>
#include <vector>

#include "cli/zone/zone.h"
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
  std::string cause;              // of coverage that is not complete
  bool is_from_wildcard = false;  // then any name would have had them
};

using AddressLookup = std::function<Addresses(const DomainName&)>;

struct CheckedRecord {
  Place place;
  DomainName name;
  KeyAlgorithm algorithm;
  Hit hit;  // computed from the key
  std::uint32_t ttl = 0;
  std::vector<DomainName> rendezvous_servers;
  std::vector<DomainName> ptr_names;  // those that the HIT rightly leads back to, in live DNS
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
