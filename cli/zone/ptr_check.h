// Checks the PTR records by which servers name a caller's HIT.
#pragma once

#include "cli/zone/dns_client.h"
#include "cli/zone/host_check.h"

namespace hipresolve::zone {

// For each of the report's records. A HIT without a PTR record is no fault.
void check_ptr_records(DnsClient& dns, Report& report);

}  // namespace hipresolve::zone
