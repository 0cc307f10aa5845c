// A zone as it was read from its files.
#pragma once

#include <deque>
#include <vector>

#include "cli/zone/finding.h"
#include "cli/zone/resource_record.h"

namespace hipresolve::zone {

// Both count all that a zone includes and generates.
constexpr std::size_t kLargestZone = 1 << 30;
constexpr std::size_t kMostRecords = 10'000'000;

struct PlacedRecord : ResourceRecord {
  Place place;

  Finding finding(Severity severity, const char* code, const std::string& message) const {
    return {severity, code, place, owner.text(), message};
  }
};

struct Zone {
  // The SOA's owner, or else the origin that the user gave.
  std::optional<DomainName> apex;
  // Their data is as parse_rdata() gives it.
  std::deque<PlacedRecord> records;
  std::vector<Finding> findings;
  // Without one the file is only part of a zone.
  bool has_soa = false;
  // False after a fault that hides records, so that a missing address proves nothing.
  bool is_complete = true;
};

}  // namespace hipresolve::zone
