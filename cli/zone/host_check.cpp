#include "cli/zone/host_check.h"

#include <algorithm>
#include <set>

#include "cli/keys/key_strength.h"

namespace hipresolve::zone {
namespace {

constexpr std::size_t kLargestUdpReply = 1232;  // the usual EDNS buffer, which avoids fragments

bool has_locator(const Addresses& addresses) {
  return std::ranges::any_of(addresses.found, &IpAddress::is_locator);
}

std::string both_forms(const Hit& hit) {
  return fmt::format("{} ({})", to_hex(hit.bytes()), hit.text());
}

// What people get by leaving out the final dot: rvs.example.com.example.com.
bool repeats_its_domain(const DomainName& name) {
  for (DomainName domain = name.parent(); !domain.is_root(); domain = domain.parent()) {
    if (const auto twice = domain.under(domain); twice && name.is_within(*twice)) {
      return true;
    }
  }
  return false;
}

// An address in a name's place, with the origin behind it if it had no final dot.
std::optional<IpAddress> address_at_start(const DomainName& name) {
  const std::string text = name.absolute_text();
  std::size_t end = 0;
  for (int labels = 1; labels <= 4 && end != std::string::npos; ++labels) {
    end = text.find('.', end + 1);
    if (const auto address = IpAddress::parse(text.substr(0, end))) {
      return *address;
    }
  }
  return std::nullopt;
}

class RecordCheck {
 public:
  RecordCheck(const PlacedRecord& source, const AddressLookup& look_up, Report& report)
      : source_(source), look_up_(look_up), report_(report) {}

  void check_record() {
    const auto record = HipRecord::decode(source_.rdata);
    if (!record) {
      add(Severity::kError, "malformed-record", record.error());
      return;
    }
    if (const auto identity = HostIdentity::check(record->algorithm, record->public_key)) {
      check_hit(*identity, *record);
      if (const auto weakness = keys::weakness_of(*identity)) {
        add(Severity::kWarning, "weak-key", *weakness);
      }
    } else {
      add(Severity::kError, "malformed-key", identity.error());
    }
    check_locators(record->rendezvous_servers);
  }

  void add(Severity severity, const char* code, const std::string& message) {
    report_.findings.push_back(source_.finding(severity, code, message));
  }

 private:
  void check_hit(const HostIdentity& identity, const HipRecord& record) {
    const Bytes& published = record.hit;
    const Hit right = Hit::derive(identity, HipVersion::kV2, published).value();
    const auto version_1 = Hit::derive(identity, HipVersion::kV1);
    report_.records.push_back({source_.place, source_.owner, identity.algorithm(), right,
                               source_.ttl, record.rendezvous_servers});
    if (std::ranges::equal(right.bytes(), published)) {
      return;
    }
    if (version_1 && std::ranges::equal(version_1->bytes(), published)) {
      add(Severity::kNote, "hipv1-hit",
          fmt::format("the HIT is the key's HIPv1 HIT; HIPv2 hosts will use {}", right.text()));
      return;
    }
    const bool meant_version_1 =
        version_1 && to_hex(published).starts_with(to_hex(version_1->bytes()).substr(0, 7));
    add(Severity::kError, "wrong-hit",
        fmt::format("the HIT {} is not its key's, which is {}{}", to_hex(published),
                    both_forms(right),
                    meant_version_1 ? ", or under HIPv1 " + both_forms(*version_1) : ""));
  }

  void check_locators(const std::vector<DomainName>& servers) {
    bool is_reachable = false;
    std::optional<Addresses> unseen;
    const auto consider = [&](const Addresses& addresses) {
      is_reachable = is_reachable || has_locator(addresses);
      if (addresses.coverage == Coverage::kOutOfSight) {
        unseen = addresses;
      }
    };
    for (const DomainName& server : servers) {
      if (server != source_.owner) {
        const Addresses addresses = look_up_(server);
        check_server(server, addresses);
        consider(addresses);
      }
    }
    // A server out of sight has had its note, and may well have addresses.
    if (is_reachable || unseen) {
      return;
    }
    const Addresses own = look_up_(source_.owner);
    consider(own);
    if (is_reachable) {
      return;
    }
    if (unseen) {
      add(Severity::kWarning, "locator-unchecked", "no locator was seen: " + unseen->cause);
    } else {
      add(Severity::kError, "no-locator",
          fmt::format("the host has no locator at all: it {}, and no rendezvous server gives one",
                      lack_of(own)));
    }
  }

  void check_server(const DomainName& server, const Addresses& addresses) {
    if (has_locator(addresses) && !addresses.is_from_wildcard) {
      return;
    }
    // 192.0.2.1.example.org is a real name at some providers.
    const auto address = address_at_start(server);
    if (address && (looks_like_address(server) || addresses.coverage != Coverage::kOutOfSight)) {
      add(Severity::kError, "rvs-without-address",
          fmt::format("the rendezvous server {} must be a name, not an address: give the address a "
                      "name with an A or AAAA record",
                      address->text()));
    } else if (has_locator(addresses)) {
      if (repeats_its_domain(server)) {
        add(Severity::kWarning, "missing-dot",
            fmt::format("the rendezvous server {} has an address only from a wildcard (is its "
                        "final dot missing?)",
                        server.text()));
      }
    } else if (addresses.coverage == Coverage::kOutOfSight) {
      add(Severity::kNote, "rvs-unchecked",
          fmt::format("the rendezvous server {} was not checked: {}", server.text(),
                      addresses.cause));
    } else {
      add(Severity::kError, "rvs-without-address",
          fmt::format("the rendezvous server {} {}{}", server.text(), lack_of(addresses),
                      repeats_its_domain(server) ? " (is its final dot missing?)" : ""));
    }
  }

  static std::string lack_of(const Addresses& addresses) {
    if (addresses.coverage == Coverage::kFailed) {
      return fmt::format("cannot be looked up ({})", addresses.cause);
    }
    if (addresses.found.empty()) {
      return "has no A or AAAA record";
    }
    return fmt::format("has only addresses that are no locators, such as {}",
                       addresses.found.front().text());
  }

  const PlacedRecord& source_;
  const AddressLookup& look_up_;
  Report& report_;
};

// With the question and EDNS, compressed owner names, and no signatures.
std::size_t reply_size(const std::vector<PlacedRecord>& records) {
  constexpr std::size_t kHeaderQuestionAndOpt = 12 + 4 + 11;
  constexpr std::size_t kRecordHead = 2 + 10;
  std::size_t size = kHeaderQuestionAndOpt + records.front().owner.wire().size();
  std::set<std::string_view> distinct;
  for (const PlacedRecord& record : records) {
    size += distinct.insert(as_text(record.rdata)).second ? kRecordHead + record.rdata.size() : 0;
  }
  return size;
}

}  // namespace

std::size_t Report::count(Severity severity) const {
  return std::ranges::count(findings, severity, &Finding::severity);
}

void check_host(const std::vector<PlacedRecord>& records, const AddressLookup& look_up,
                Report& report) {
  const PlacedRecord& first = records.front();
  for (const PlacedRecord& record : records) {
    RecordCheck check(record, look_up, report);
    check.check_record();
    if (record.ttl != first.ttl) {
      check.add(Severity::kWarning, "mixed-ttl",
                fmt::format("the TTL is {}, but {} in the name's first HIP record", record.ttl,
                            first.ttl));
    }
  }
  if (const std::size_t size = reply_size(records); size > kLargestUdpReply) {
    const bool fits_tcp = size <= UINT16_MAX;
    RecordCheck(first, look_up, report)
        .add(fits_tcp ? Severity::kWarning : Severity::kError, "too-large",
             fmt::format("the HIP records make a reply of {} bytes, too large for UDP ({}){}", size,
                         kLargestUdpReply,
                         fits_tcp ? ": every lookup must be repeated over TCP" : " and for TCP"));
  }
}

}  // namespace hipresolve::zone
