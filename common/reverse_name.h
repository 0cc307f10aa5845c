// The names under in-addr.arpa and ip6.arpa.
#pragma once

#include "common/domain_name.h"
#include "common/ip_address.h"

namespace hipresolve {

DomainName reverse_name_of(const IpAddress& address);
// Nothing for any other name.
std::optional<IpAddress> reversed_address(const DomainName& name);

}  // namespace hipresolve
