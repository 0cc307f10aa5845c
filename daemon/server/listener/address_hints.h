// The addresses that HTTPS and SVCB records carry (RFC 9460). A client may connect to them without
// ever asking for A or AAAA.
#pragma once

#include "daemon/dns/message.h"

namespace hipresolve {

// The hosts that a reply's hints lead to, or stand in for. Empty if it has none.
std::vector<DomainName> hinted_hosts(const Message& reply);

// Adds the reply's aliases, and its service records without their hints.
void add_without_hints(const Message& reply, MessageWriter& writer);

}  // namespace hipresolve
