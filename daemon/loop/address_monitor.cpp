#include "daemon/loop/address_monitor.h"

#include <ifaddrs.h>
#include <linux/rtnetlink.h>
#include <net/if.h>

#include <cerrno>

#include "posix/socket_address.h"

namespace hipresolve {

AddressMonitor::AddressMonitor(EventLoop& loop, const IpAddress& address,
                               std::function<void()> on_change)
    : address_(address),
      on_change_(std::move(on_change)),
      netlink_(socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, NETLINK_ROUTE)) {
  const sockaddr_nl groups{.nl_family = AF_NETLINK, .nl_groups = RTMGRP_IPV4_IFADDR};
  if (bind(netlink_.get(), reinterpret_cast<const sockaddr*>(&groups), sizeof groups) != 0) {
    return;
  }
  // Any event is only a cue to look again, so lost ones do not matter.
  watch_ = loop.watch_descriptor(netlink_.get(), EPOLLIN, [this](std::uint32_t) {
    while (recv(netlink_.get(), nullptr, 0, MSG_TRUNC) >= 0 || errno == ENOBUFS) {
    }
    const unsigned index = find_interface();
    if (std::exchange(interface_index_, index) != index) {
      on_change_();
    }
  });
  interface_index_ = find_interface();
}

unsigned AddressMonitor::find_interface() const {
  ifaddrs* list = nullptr;
  if (getifaddrs(&list) != 0) {
    return interface_index_;
  }
  unsigned index = 0;
  for (const ifaddrs* entry = list; entry != nullptr; entry = entry->ifa_next) {
    if (const auto own = endpoint_of(entry->ifa_addr); own && own->address == address_) {
      index = if_nametoindex(entry->ifa_name);
    }
  }
  freeifaddrs(list);
  return index;
}

}  // namespace hipresolve
