#include "cli/zone/ptr_check.h"

#include <algorithm>
#include "common/reverse_name.h"

namespace hipresolve::zone {
namespace {

constexpr std::size_t kMostPtrQuestions = 64;

// The HIT field proves nothing: the key must give the HIT.
bool gives_hit(const ResourceRecord& source, const Hit& hit) {
  const auto record = HipRecord::decode(source.rdata);
  return record && HostIdentity::check(record->algorithm, record->public_key)
                           .and_then([&](const HostIdentity& identity) {
                             return Hit::derive(identity, HipVersion::kV2, record->hit);
                           }) == hit;
}

class PtrCheck {
 public:
  PtrCheck(DnsClient& dns, std::vector<Finding>& findings) : dns_(dns), findings_(findings) {}

  void check(CheckedRecord& host) {
    const DnsAnswer answer = ask(reverse_name_of(host.hit.address()), RecordType::kPtr);
    // A host's own server seldom has the reverse zone, so a refusal says nothing.
    if (answer.status == DnsAnswer::Status::kFailed) {
      note_unchecked(host, answer.cause);
    }
    for (const ResourceRecord& record : answer.records) {
      check_target(host, target_of(record));
    }
  }

 private:
  void check_target(CheckedRecord& host, const DomainName& target) {
    if (target == host.name) {
      host.ptr_names.push_back(target);
      return;
    }
    const DnsAnswer answer = ask(target, RecordType::kHip);
    if (!answer.cause.empty()) {
      note_unchecked(host, answer.cause);
    } else if (std::ranges::any_of(answer.records, [&](const auto& record) {
                 return gives_hit(record, host.hit);
               })) {
      host.ptr_names.push_back(target);
    } else {
      findings_.push_back(
          {Severity::kWarning,
           "wrong-ptr",
           {},
           host.name.text(),
           fmt::format("the PTR record of {} names {}, which has no HIP record with "
                       "that HIT, so servers will not use the name",
                       host.hit.text(), target.text())});
    }
  }

  DnsAnswer ask(const DomainName& name, RecordType type) {
    if (++questions_ > kMostPtrQuestions) {
      return {DnsAnswer::Status::kFailed,
              fmt::format("only {} questions are asked about them", kMostPtrQuestions)};
    }
    return dns_.ask(name, type);
  }

  void note_unchecked(const CheckedRecord& host, const std::string& cause) {
    findings_.push_back(
        {Severity::kNote,
         "ptr-unchecked",
         {},
         host.name.text(),
         fmt::format("the PTR record of {} was not checked: {}", host.hit.text(), cause)});
  }

  DnsClient& dns_;
  std::vector<Finding>& findings_;
  std::size_t questions_ = 0;
};

}  // namespace

void check_ptr_records(DnsClient& dns, Report& report) {
  PtrCheck check(dns, report.findings);
  for (CheckedRecord& record : report.records) {
    check.check(record);
  }
}

}  // namespace hipresolve::zone
