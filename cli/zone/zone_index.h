// Answers as a server that had loaded the zone would.
#pragma once

#include <functional>
#include <span>

#include "cli/zone/host_check.h"
#include "cli/zone/zone.h"

namespace hipresolve::zone {

class ZoneIndex {
 public:
  struct Entry {
    std::string key;  // the owner's labels from the root down, so that a subtree is one range
    const PlacedRecord* record;
  };
  using Entries = std::span<const Entry>;

  explicit ZoneIndex(const Zone& zone);

  // In the order of the file.
  Entries find(const DomainName& name, RecordType type) const;
  // Each call gets the sets of one name, one set for each type.
  void for_each_name(const std::function<void(std::span<const Entries>)>& visit) const;

  // The highest NS or DNAME record that takes the name out of the zone's hands, or null.
  const PlacedRecord* cut_above(const DomainName& name) const;
  // The name itself, or else the wildcard that stands in for it (RFC 4592).
  DomainName source_for(const DomainName& name) const;
  // Why a server would not give out the name's own records.
  std::optional<std::string> exclusion_of(const DomainName& name) const;
  // It follows aliases, and stops at the first locator.
  Addresses addresses_of(DomainName name) const;

 private:
  // Names with nothing but children exist too.
  bool exists(const DomainName& name) const;
  Addresses addresses_at(const DomainName& source) const;

  const Zone& zone_;
  std::vector<Entry> entries_;  // by key and type
};

}  // namespace hipresolve::zone
