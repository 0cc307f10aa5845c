// The names that glibc would try for what a program typed, in its order.
#pragma once

#include <vector>

#include "common/domain_name.h"

namespace hipresolve {

struct Candidate {
  enum class Origin {
    kAsTypedFirst,
    kSearchDomain,
    kAsTypedLast,
    kTooLong,  // the name does not fit under this search domain
  };

  DomainName name;
  Origin origin;
};

struct SearchList {
  std::vector<DomainName> domains;
  unsigned ndots = 1;
  bool no_tld_query = false;

  std::vector<Candidate> expand(std::string_view typed, const DomainName& name) const;

  bool operator==(const SearchList&) const = default;
};

}  // namespace hipresolve
