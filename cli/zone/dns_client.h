// Asks DNS servers one question at a time, and waits for the answer.
#pragma once

#include <vector>

#include "cli/zone/resource_record.h"
#include "posix/socket_address.h"

namespace hipresolve::zone {

struct DnsAnswer {
  enum class Status {
    kAnswered,
    kNoSuchName,
    kNotServed,  // refused or referred: the server does not answer for the name
    kFailed,
  };

  Status status = Status::kFailed;
  std::string cause;  // of the last two
  DomainName name;    // at the end of any CNAMEs
  std::vector<ResourceRecord> records;
};

class DnsClient {
 public:
  explicit DnsClient(std::vector<Endpoint> servers) : servers_(std::move(servers)) {}
  static Result<DnsClient> from_resolv_conf();

  // Follows CNAMEs. A server that stays silent is not asked again.
  DnsAnswer ask(const DomainName& name, RecordType type);

 private:
  DnsAnswer ask_servers(const DomainName& name, RecordType type);

  std::vector<Endpoint> servers_;
  std::string last_silence_ = "there is no DNS server to ask";
};

}  // namespace hipresolve::zone
