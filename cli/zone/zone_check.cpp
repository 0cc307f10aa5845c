#include "cli/zone/zone_check.h"

#include <algorithm>

#include "cli/zone/load_check.h"

namespace hipresolve::zone {
namespace {

void check_hip_set(ZoneIndex::Entries set, const ZoneIndex& index, Report& report) {
  std::vector<PlacedRecord> records;
  records.reserve(set.size());
  for (const ZoneIndex::Entry& entry : set) {
    records.push_back(*entry.record);
  }
  const PlacedRecord& first = records.front();
  const auto obstacle = index.find(first.owner, RecordType::kCname).empty()
                            ? index.exclusion_of(first.owner)
                            : "the name is also a CNAME";
  if (obstacle) {
    report.findings.push_back(first.finding(Severity::kError, "not-served",
                                            "no server will give this record out: " + *obstacle));
  }
  check_host(
      records, [&](const DomainName& name) { return index.addresses_of(name); }, report);
}

}  // namespace

Report check_zone(const Zone& zone) {
  const ZoneIndex index(zone);
  Report report{.findings = zone.findings};
  std::ranges::move(check_loading(zone, index), std::back_inserter(report.findings));
  bool has_hip = false;
  for (const PlacedRecord& record : zone.records) {
    if (record.type != RecordType::kHip) {
      continue;
    }
    has_hip = true;
    if (const auto set = index.find(record.owner, record.type); set.front().record == &record) {
      check_hip_set(set, index, report);
    }
  }
  if (!has_hip && report.count(Severity::kError) == 0) {
    report.findings.push_back(
        {Severity::kError, "no-records", {}, "", "the zone has no HIP record"});
  }
  std::ranges::stable_sort(report.findings, {}, [](const Finding& finding) {
    return std::pair(finding.place.file(), finding.place.line);
  });
  return report;
}

}  // namespace hipresolve::zone
