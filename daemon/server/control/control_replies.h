// The JSON of the control interface; org.hipresolve.Resolver.varlink gives its types.
#pragma once

#include "daemon/dns/dns_client.h"
#include "daemon/handoff/configured_stacks.h"
#include "daemon/handoff/mapping_json.h"
#include "daemon/resolver/resolver.h"

namespace hipresolve {

struct DaemonState {
  const Resolver& resolver;
  const MappingTable& table;
  const DnsClient& dns;
  const ConfiguredStacks& stacks;
  std::vector<Endpoint> listeners;
  Duration uptime;
  std::map<std::string_view, std::string> problems;  // by the part that has one
};

Json resolution_json(const Request& request, const Resolution& resolution, bool with_trace,
                     Instant now);
Json lookup_event_json(const Request& request, const Resolution& resolution, Duration elapsed);
Json cache_item_json(const Cache::Item& item, Instant now);
Json status_json(const DaemonState& state);
Json statistics_json(const Statistics& statistics, const Resolver& resolver,
                     const MappingTable& table);

}  // namespace hipresolve
