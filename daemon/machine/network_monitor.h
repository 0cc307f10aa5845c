// Notices the changes of links, addresses and routes after which the DNS servers may say other
// things: a VPN, another Wi-Fi. Containers come and go all day, and must not count.
#pragma once

#include <linux/netlink.h>

#include <map>
#include <set>

#include "daemon/loop/event_loop.h"
#include "posix/file_descriptor.h"
#include "posix/socket_address.h"

namespace hipresolve {

class NetworkMonitor {
 public:
  NetworkMonitor(EventLoop& loop, std::function<void()> on_change);

  // A change on the way to one of these counts, whatever link it is on.
  void set_servers(std::vector<Endpoint> servers);

 private:
  struct Link {
    bool is_for_guests = false;  // a veth, a bridge or a bridge's port
    bool running = false;
  };

  void list_links();
  void receive();
  bool link_matters(const nlmsghdr& message);
  bool route_matters(const nlmsghdr& message);
  std::vector<IpAddress> source_addresses() const;
  void settle();

  std::function<void()> on_change_;
  FileDescriptor netlink_;
  Watch watch_;
  std::map<int, Link> links_;
  std::set<Bytes> renewed_routes_;
  std::vector<Endpoint> servers_;
  std::vector<IpAddress> sources_;
  bool changed_ = false;
  Timer settle_timer_;
};

}  // namespace hipresolve
