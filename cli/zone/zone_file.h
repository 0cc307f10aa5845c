// Reads a zone file (RFC 1035 section 5), going on after a bad record.
#pragma once

#include <functional>
#include <vector>

#include "cli/zone/finding.h"
#include "cli/zone/resource_record.h"

namespace hipresolve::zone {

constexpr std::size_t kLargestZone = 32 << 20;  // with all that it includes

struct PlacedRecord : ResourceRecord {
  Place place;
};

struct Zone {
  // The SOA's owner, or else the first origin. A file with neither is only a fragment.
  std::optional<DomainName> apex;
  // Only HIP, KEY, A, AAAA, CNAME and DNAME records have their data read.
  std::vector<PlacedRecord> records;
  std::vector<Finding> findings;
  // False after a fault that hides records, so that a missing address proves nothing.
  bool is_complete = true;
};

using TextLoader = std::function<Result<std::string>(const std::string& path)>;

// Fails only where `path` cannot be loaded or is clearly no zone. $INCLUDE goes through `load` too.
Result<Zone> read_zone(const std::string& path, const std::optional<DomainName>& origin,
                       const TextLoader& load);

}  // namespace hipresolve::zone
