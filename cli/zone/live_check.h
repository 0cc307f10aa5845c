// Checks the HIP records that DNS gives out for a name.
#pragma once

#include "cli/zone/dns_client.h"
#include "cli/zone/host_check.h"

namespace hipresolve::zone {

// Fails where no server answers the question for the HIP records themselves.
Result<Report> check_live_name(const DomainName& name, DnsClient& dns);

}  // namespace hipresolve::zone
