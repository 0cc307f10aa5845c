#include "cli/zone/load_check.h"

#include <algorithm>
#include <set>

#include "cli/zone/rare_fields.h"
#include "cli/zone/record_types.h"

namespace hipresolve::zone {
namespace {

// The defaults of max-records-per-type and max-types-per-name.
constexpr std::size_t kMostRecordsOfType = 100;
constexpr std::size_t kMostTypesOfName = 100;

// Positions in the data of DS and DNSKEY records.
constexpr std::size_t kDigestAlgorithmAt = 2;
constexpr std::size_t kKeyAlgorithmAt = 3;

class LoadCheck {
 public:
  using Set = ZoneIndex::Entries;

  LoadCheck(const Zone& zone, const ZoneIndex& index) : zone_(zone), index_(index) {}

  std::vector<Finding> run() && {
    index_.for_each_name([this](std::span<const Set> sets) { check_name(sets); });
    // Where lines could not be read, what is missing may be on them.
    if (zone_.is_complete && zone_.has_soa) {
      check_name_servers();
      check_keys_for_parent("CDS", kDigestAlgorithmAt);
      check_keys_for_parent("CDNSKEY", kKeyAlgorithmAt);
    } else if (zone_.is_complete) {
      report_missing_soa();
    }
    return findings_.release();
  }

 private:
  void check_name(std::span<const Set> sets) {
    const bool is_alias = std::ranges::any_of(
        sets, [](const Set& set) { return set.front().record->type == RecordType::kCname; });
    for (const Set& set : sets) {
      const PlacedRecord& record = *set.front().record;
      // A HIP record beside a CNAME gets a finding of its own.
      if (is_alias && !is_one_of(record.type, {"CNAME", "RRSIG", "NSEC", "SIG", "KEY", "HIP"})) {
        refuse(record, "the name has a CNAME beside other data");
      }
      check_place(record);
      check_size(set);
    }
    if (sets.size() > kMostTypesOfName) {
      warn_of_default(*sets.front().front().record, sets.size(), "types", "max-types-per-name");
    }
  }

  void check_place(const PlacedRecord& record) {
    if (record.type == RecordType::kSoa && record.owner != zone_.apex) {
      refuse(record, "a second SOA is not at the zone's own name");
    } else if (record.type == RecordType::kNs && first_label(record.owner) == "*") {
      refuse(record, "a wildcard has an NS record");
    } else if (zone_.has_soa && record.owner == zone_.apex && is_one_of(record.type, {"DS"})) {
      refuse(record, "the zone's own DS record belongs in its parent");
    } else if (is_one_of(record.type, {"NSEC3"}) && !is_base32(first_label(record.owner))) {
      refuse(record, "the owner of an NSEC3 record is no hash");
    }
  }

  void check_size(const Set& set) {
    if (set.size() == 1) {
      return;
    }
    std::set<std::string_view> distinct;
    for (const ZoneIndex::Entry& entry : set) {
      distinct.insert(as_text(entry.record->rdata));
    }
    const PlacedRecord& last = *set.back().record;
    if (distinct.size() > 1 && is_one_of(last.type, {"SOA", "CNAME", "DNAME", "RESINFO"})) {
      refuse(last, fmt::format("the name has more than one {} record", type_text(last.type)));
    } else if (distinct.size() > kMostRecordsOfType) {
      warn_of_default(last, distinct.size(), type_text(last.type) + " records",
                      "max-records-per-type");
    }
  }

  void check_name_servers() {
    const Set servers = index_.find(*zone_.apex, RecordType::kNs);
    if (servers.empty()) {
      findings_.add({Severity::kError,
                     "bad-zone",
                     {},
                     zone_.apex->text(),
                     "the zone's own name has no NS record, so BIND refuses the zone"});
    }
    for (const ZoneIndex::Entry& entry : servers) {
      const DomainName server = target_of(*entry.record);
      if (const auto fault = fault_of_server(server)) {
        refuse(*entry.record, fmt::format("the name server {} {}", server.text(), *fault));
      }
    }
  }

  std::optional<std::string_view> fault_of_server(const DomainName& server) const {
    if (!server.is_within(*zone_.apex)) {
      return std::nullopt;
    }
    if (const PlacedRecord* cut = index_.cut_above(server)) {
      return cut->type == RecordType::kDname ? std::optional<std::string_view>("is below a DNAME")
                                             : std::nullopt;
    }
    const DomainName source = index_.source_for(server);
    const auto has = [&](RecordType type) { return !index_.find(source, type).empty(); };
    if (has(RecordType::kA) || has(RecordType::kAaaa)) {
      return std::nullopt;
    }
    return has(RecordType::kCname) ? "is a CNAME" : "has no A or AAAA record";
  }

  // The parent must not be asked to trust an algorithm that the zone has no key of. Algorithm 0
  // asks it to trust none (RFC 8078).
  void check_keys_for_parent(std::string_view type, std::size_t algorithm_at) {
    std::set<std::uint8_t> algorithms;
    for (const ZoneIndex::Entry& key : index_.find(*zone_.apex, *parse_type("DNSKEY"))) {
      algorithms.insert(key.record->rdata.at(kKeyAlgorithmAt));
    }
    const Set requests = index_.find(*zone_.apex, *parse_type(type));
    const auto algorithm_of = [&](const ZoneIndex::Entry& request) {
      return request.record->rdata.at(algorithm_at);
    };
    if (std::ranges::all_of(
            requests, [](auto number) { return number == 0; }, algorithm_of)) {
      return;
    }
    for (const ZoneIndex::Entry& request : requests) {
      if (!algorithms.contains(algorithm_of(request))) {
        refuse(*request.record, fmt::format("a {} record has algorithm {}, which no DNSKEY has",
                                            type, algorithm_of(request)));
      }
    }
  }

  // NS records above all else are the top of a zone, and a fragment rarely has that.
  void report_missing_soa() {
    const auto server = std::ranges::find(zone_.records, RecordType::kNs, &PlacedRecord::type);
    if (server != zone_.records.end() && zone_.apex.value_or(server->owner) == server->owner &&
        std::ranges::all_of(zone_.records, [&](const PlacedRecord& record) {
          return record.owner.is_within(server->owner);
        })) {
      findings_.add(server->finding(Severity::kWarning, "bind-refuses",
                                    "the file has a zone's NS records but no SOA, so BIND refuses "
                                    "it unless another file includes it"));
    } else if (!zone_.records.empty()) {
      findings_.add(
          {Severity::kNote,
           "fragment",
           {},
           "",
           "the file has no SOA, so it is only part of a zone: check the whole zone too"});
    }
  }

  void refuse(const PlacedRecord& record, const std::string& cause) {
    findings_.add(
        record.finding(Severity::kError, "bad-zone", cause + ", so BIND refuses the zone"));
  }

  void warn_of_default(const PlacedRecord& record, std::size_t count, const std::string& things,
                       const char* setting) {
    findings_.add(record.finding(
        Severity::kWarning, "bind-refuses",
        fmt::format("the name has {} {}, so BIND refuses the zone unless {} is raised", count,
                    things, setting)));
  }

  const Zone& zone_;
  const ZoneIndex& index_;
  BoundedFindings findings_;
};

}  // namespace

std::vector<Finding> check_loading(const Zone& zone, const ZoneIndex& index) {
  return LoadCheck(zone, index).run();
}

}  // namespace hipresolve::zone
