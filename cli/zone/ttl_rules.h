// Which TTL a record gets that states none, as BIND decides it.
#pragma once

#include <map>
#include <optional>

#include "cli/zone/resource_record.h"

namespace hipresolve::zone {

class TtlRules {
 public:
  void set_default(std::uint32_t ttl) { default_ = ttl; }

  // Its own, that of $TTL, the last record's, or the SOA's minimum. Call it for each record in
  // turn.
  std::optional<std::uint32_t> ttl_of(const ResourceRecord& record,
                                      std::optional<std::uint32_t> stated);

 private:
  std::optional<std::uint32_t> default_;
  std::optional<std::uint32_t> last_;
  DomainName last_owner_;
  std::map<RecordType, std::uint32_t> first_of_type_;  // of the last owner
};

}  // namespace hipresolve::zone
