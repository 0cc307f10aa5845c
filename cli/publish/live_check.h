// Checks the HIP records that DNS gives out for a name.
#pragma once

#include "cli/publish/dns_client.h"
#include "cli/publish/host_check.h"

namespace hipresolve::publish {

// Fails where no server answers the question for the HIP records themselves.
Result<Report> check_live_name(const DomainName& name, DnsClient& dns);

}  // namespace hipresolve::publish
