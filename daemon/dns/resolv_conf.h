// The machine's resolver settings, as glibc reads them.
#pragma once

#include <chrono>
#include <vector>

#include "daemon/dns/search_list.h"
#include "posix/socket_address.h"

namespace hipresolve {

inline constexpr const char* kResolvConfPath = "/etc/resolv.conf";

struct ServerOptions {
  std::vector<Endpoint> servers;
  std::chrono::seconds timeout{5};
  unsigned attempts = 2;
  bool rotate = false;
  bool tcp_only = false;
  bool trust_authentic_data = false;

  bool operator==(const ServerOptions&) const = default;
};

struct ResolvConf {
  ServerOptions transport;
  SearchList search;
  bool no_aaaa = false;

  // A missing file gives glibc's defaults. Nothing if the process is short of resources.
  static std::optional<ResolvConf> load();

  bool operator==(const ResolvConf&) const = default;
};

}  // namespace hipresolve
