#include "cli/zone/live_check.h"

#include <unordered_map>

#include "cli/zone/ptr_check.h"

namespace hipresolve::zone {
namespace {

constexpr std::size_t kMostLookedUpNames = 64;

Addresses ask_for_addresses(const DomainName& name, DnsClient& dns) {
  Addresses addresses;
  for (const RecordType type : {RecordType::kA, RecordType::kAaaa}) {
    const DnsAnswer answer = dns.ask(name, type);
    for (const ResourceRecord& record : answer.records) {
      if (const auto address = IpAddress::from_bytes(record.rdata)) {
        addresses.found.push_back(*address);
      }
    }
    if (!answer.cause.empty()) {
      addresses.cause = answer.cause;
      addresses.coverage = answer.status == DnsAnswer::Status::kNotServed ? Coverage::kOutOfSight
                                                                          : Coverage::kFailed;
    }
  }
  return addresses;
}

}  // namespace

Result<Report> check_live_name(const DomainName& name, DnsClient& dns) {
  const DnsAnswer answer = dns.ask(name, RecordType::kHip);
  if (!answer.cause.empty()) {
    return tl::unexpected(answer.cause);
  }
  Report report;
  if (answer.records.empty()) {
    const bool exists = answer.status != DnsAnswer::Status::kNoSuchName;
    report.findings.push_back({Severity::kError,
                               "no-records",
                               {},
                               answer.name.text(),
                               exists ? "the name has no HIP record" : "the name does not exist"});
    return report;
  }
  std::vector<PlacedRecord> records;
  records.reserve(answer.records.size());
  for (const ResourceRecord& record : answer.records) {
    records.push_back({record});
  }
  std::unordered_map<DomainName, Addresses> known;
  const auto look_up = [&](const DomainName& host) -> Addresses {
    if (!known.contains(host)) {
      if (known.size() == kMostLookedUpNames) {
        return {{},
                Coverage::kOutOfSight,
                fmt::format("only {} names are looked up", kMostLookedUpNames)};
      }
      known[host] = ask_for_addresses(host, dns);
    }
    return known[host];
  };
  check_host(records, look_up, report);
  check_ptr_records(dns, report);
  return report;
}

}  // namespace hipresolve::zone
