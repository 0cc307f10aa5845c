#include "cli/zone/zone_check.h"

#include <algorithm>
#include <tuple>
#include <unordered_map>

namespace hipresolve::zone {
namespace {

// Answers as a server that had loaded the zone would.
class ZoneIndex {
 public:
  struct Node {
    std::vector<IpAddress> addresses;
    std::vector<PlacedRecord> hip_records;
    std::optional<DomainName> alias;    // CNAME
    std::optional<DomainName> subtree;  // DNAME
    bool has_name_servers = false;
  };

  explicit ZoneIndex(const Zone& zone) : zone_(zone) {
    for (const PlacedRecord& record : zone.records) {
      add(record);
      // Names with nothing but children exist too, and stop wildcards (RFC 4592).
      for (DomainName above = record.owner.parent(); nodes_.try_emplace(above).second;) {
        above = above.parent();
      }
    }
  }

  const Node* find(const DomainName& name) const {
    const auto found = nodes_.find(name);
    return found == nodes_.end() ? nullptr : &found->second;
  }

  // Why a server would not answer for the name from this zone.
  std::optional<std::string> exclusion_of(const DomainName& name) const {
    if (!zone_.apex) {
      return std::nullopt;
    }
    if (!name.is_within(*zone_.apex)) {
      return fmt::format("{} is outside the zone {}", name.text(), zone_.apex->text());
    }
    for (DomainName above = name; above != *zone_.apex; above = above.parent()) {
      if (const Node* node = find(above); node != nullptr && node->has_name_servers) {
        return fmt::format("{} is delegated to other servers", above.text());
      }
    }
    return std::nullopt;
  }

  Addresses addresses_of(DomainName name) const {
    constexpr int kMostAliases = 16;
    for (int aliases = 0; aliases <= kMostAliases; ++aliases) {
      if (const auto exclusion = exclusion_of(name)) {
        return {{}, Coverage::kOutOfSight, *exclusion};
      }
      const Node* node = answer_for(name);
      if (const auto target = node != nullptr ? node->alias : renamed(name)) {
        name = *target;
      } else if (node != nullptr && !node->addresses.empty()) {
        return {node->addresses};
      } else if (!zone_.is_complete) {
        return {{}, Coverage::kOutOfSight, "part of the zone was not read"};
      } else if (!zone_.apex) {
        return {{}, Coverage::kOutOfSight, "the file is not a whole zone (no SOA or $ORIGIN)"};
      } else {
        return {};
      }
    }
    return {{}, Coverage::kFailed, "its aliases form a loop"};
  }

 private:
  void add(const PlacedRecord& record) {
    Node& node = nodes_[record.owner];
    if (record.type == RecordType::kHip) {
      node.hip_records.push_back(record);
    } else if (record.type == RecordType::kNs) {
      node.has_name_servers = true;
    } else if (record.type == RecordType::kA || record.type == RecordType::kAaaa) {
      if (const auto address = IpAddress::from_bytes(record.rdata)) {
        node.addresses.push_back(*address);
      }
    } else if (record.type == RecordType::kCname || record.type == RecordType::kDname) {
      ByteReader reader(record.rdata);
      if (const auto target = DomainName::read(reader)) {
        (record.type == RecordType::kCname ? node.alias : node.subtree) = *target;
      }
    }
  }

  DomainName closest_existing(DomainName name) const {
    while (find(name) == nullptr && !name.is_root()) {
      name = name.parent();
    }
    return name;
  }

  const Node* answer_for(const DomainName& name) const {
    if (const Node* node = find(name)) {
      return node;
    }
    const auto wildcard = DomainName::parse("*")->under(closest_existing(name));
    return wildcard ? find(*wildcard) : nullptr;
  }

  // RFC 6672.
  std::optional<DomainName> renamed(const DomainName& name) const {
    const DomainName above = closest_existing(name);
    const Node* node = find(above);
    if (node == nullptr || !node->subtree) {
      return std::nullopt;
    }
    const ByteView labels = name.wire().first(name.wire().size() - above.wire().size());
    Bytes wire(labels.begin(), labels.end());
    append(wire, node->subtree->wire());
    ByteReader reader(wire);
    const auto target = DomainName::read(reader);
    return target ? std::optional(*target) : std::nullopt;
  }

  const Zone& zone_;
  std::unordered_map<DomainName, Node> nodes_;
};

}  // namespace

Report check_zone(const Zone& zone) {
  const ZoneIndex index(zone);
  const AddressLookup look_up = [&](const DomainName& name) { return index.addresses_of(name); };
  Report report{.findings = zone.findings};
  std::unordered_map<DomainName, bool> checked;
  for (const PlacedRecord& record : zone.records) {
    if (record.type != RecordType::kHip || std::exchange(checked[record.owner], true)) {
      continue;
    }
    const ZoneIndex::Node& node = *index.find(record.owner);
    const auto obstacle =
        node.alias ? "the name is also a CNAME" : index.exclusion_of(record.owner);
    if (obstacle) {
      report.findings.push_back({Severity::kError, "not-served", record.place, record.owner.text(),
                                 "no server will give this record out: " + *obstacle});
    }
    check_host(node.hip_records, look_up, report);
  }
  if (checked.empty() && report.count(Severity::kError) == 0) {
    report.findings.push_back(
        {Severity::kError, "no-records", {}, "", "the zone has no HIP record"});
  }
  std::ranges::stable_sort(report.findings, {}, [](const Finding& finding) {
    return std::tie(finding.place.file, finding.place.line);
  });
  return report;
}

}  // namespace hipresolve::zone
