#include "cli/zone/zone_index.h"

#include <algorithm>

namespace hipresolve::zone {
namespace {

std::string key_of(const DomainName& name) {
  const DomainName lower = name.lower_case();
  std::string key;
  key.reserve(lower.wire().size());
  for (std::string_view rest = as_text(lower.wire()); rest.size() > 1;) {
    const std::string_view label = rest.substr(0, rest.front() + 1U);
    key.insert(0, label);
    rest.remove_prefix(label.size());
  }
  return key;
}

bool is_before(const ZoneIndex::Entry& entry, const std::string& key, RecordType type) {
  const int order = entry.key.compare(key);
  return order < 0 || (order == 0 && entry.record->type < type);
}

// RFC 6672. It fails if the new name is too long.
Result<DomainName> renamed_by(const PlacedRecord& dname, const DomainName& name) {
  const ByteView labels = name.wire().first(name.wire().size() - dname.owner.wire().size());
  Bytes wire(labels.begin(), labels.end());
  append(wire, dname.rdata);
  ByteReader reader(wire);
  return DomainName::read(reader);
}

}  // namespace

ZoneIndex::ZoneIndex(const Zone& zone) : zone_(zone) {
  entries_.reserve(zone.records.size());
  for (const PlacedRecord& record : zone.records) {
    // A server ignores the others.
    if (!zone.apex || record.owner.is_within(*zone.apex) || record.type == RecordType::kHip) {
      entries_.push_back({key_of(record.owner), &record});
    }
  }
  std::stable_sort(entries_.begin(), entries_.end(), [](const Entry& left, const Entry& right) {
    return is_before(left, right.key, right.record->type);
  });
}

ZoneIndex::Entries ZoneIndex::find(const DomainName& name, RecordType type) const {
  const std::string key = key_of(name);
  const auto is_in_set = [&](const Entry& entry) {
    return entry.record->type == type && entry.key == key;
  };
  const auto first =
      std::partition_point(entries_.begin(), entries_.end(),
                           [&](const Entry& entry) { return is_before(entry, key, type); });
  if (first == entries_.end() || !is_in_set(*first)) {
    return {};
  }
  return {first, std::partition_point(first, entries_.end(), is_in_set)};
}

void ZoneIndex::for_each_name(const std::function<void(std::span<const Entries>)>& visit) const {
  std::vector<Entries> sets;
  for (auto first = entries_.begin(); first != entries_.end();) {
    const auto end = std::find_if(first, entries_.end(), [&](const Entry& entry) {
      return entry.record->type != first->record->type || entry.key != first->key;
    });
    sets.emplace_back(first, end);
    if (end == entries_.end() || end->key != first->key) {
      visit(sets);
      sets.clear();
    }
    first = end;
  }
}

bool ZoneIndex::exists(const DomainName& name) const {
  const std::string key = key_of(name);
  const auto next = std::ranges::lower_bound(entries_, key, {}, &Entry::key);
  return next != entries_.end() && next->key.starts_with(key);
}

const PlacedRecord* ZoneIndex::cut_above(const DomainName& name) const {
  const PlacedRecord* highest = nullptr;
  for (DomainName above = name;; above = above.parent()) {
    if (above != name) {
      const Entries dnames = find(above, RecordType::kDname);
      highest = dnames.empty() ? highest : dnames.front().record;
    }
    if (above == zone_.apex || above.is_root()) {
      return highest;
    }
    // Without an apex, NS records may be the zone's own.
    if (zone_.apex) {
      const Entries servers = find(above, RecordType::kNs);
      highest = servers.empty() ? highest : servers.front().record;
    }
  }
}

DomainName ZoneIndex::source_for(const DomainName& name) const {
  DomainName closest = name;
  while (!closest.is_root() && !exists(closest)) {
    closest = closest.parent();
  }
  return closest == name ? name : DomainName::parse("*")->under(closest).value_or(name);
}

std::optional<std::string> ZoneIndex::exclusion_of(const DomainName& name) const {
  if (zone_.apex && !name.is_within(*zone_.apex)) {
    return fmt::format("{} is outside the zone {}", name.text(), zone_.apex->text());
  }
  const PlacedRecord* cut = cut_above(name);
  if (cut == nullptr) {
    return std::nullopt;
  }
  return cut->type == RecordType::kNs
             ? fmt::format("{} is delegated to other servers", cut->owner.text())
             : fmt::format("the DNAME of {} hides all names below it", cut->owner.text());
}

Addresses ZoneIndex::addresses_of(DomainName name) const {
  constexpr int kMostAliases = 16;
  bool is_from_wildcard = false;
  for (int aliases = 0; aliases <= kMostAliases; ++aliases) {
    if (const auto exclusion = exclusion_of(name)) {
      const PlacedRecord* cut = cut_above(name);
      if (cut == nullptr || cut->type != RecordType::kDname) {
        return {{}, Coverage::kOutOfSight, *exclusion};
      }
      const auto target = renamed_by(*cut, name);
      if (!target) {
        return {{}, Coverage::kFailed, "a DNAME makes its name too long"};
      }
      name = *target;
      continue;
    }
    const DomainName source = source_for(name);
    is_from_wildcard = is_from_wildcard || (aliases == 0 && source != name);
    const Entries cnames = find(source, RecordType::kCname);
    if (cnames.empty()) {
      Addresses addresses = addresses_at(source);
      addresses.is_from_wildcard = is_from_wildcard;
      return addresses;
    }
    name = target_of(*cnames.front().record);
  }
  return {{}, Coverage::kFailed, "its aliases form a loop"};
}

Addresses ZoneIndex::addresses_at(const DomainName& source) const {
  Addresses addresses;
  for (const RecordType type : {RecordType::kA, RecordType::kAaaa}) {
    for (const Entry& entry : find(source, type)) {
      addresses.found.push_back(IpAddress::from_bytes(entry.record->rdata).value());
      if (addresses.found.back().is_locator()) {
        return addresses;
      }
    }
  }
  if (addresses.found.empty() && !zone_.is_complete) {
    return {{}, Coverage::kOutOfSight, "part of the zone was not read"};
  }
  if (addresses.found.empty() && !zone_.has_soa) {
    return {{}, Coverage::kOutOfSight, "the file is not a whole zone"};
  }
  return addresses;
}

}  // namespace hipresolve::zone
