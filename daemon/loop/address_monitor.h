// Follows whether an IPv4 address belongs to this machine.
#pragma once

#include "common/ip_address.h"
#include "daemon/loop/event_loop.h"
#include "posix/file_descriptor.h"

namespace hipresolve {

class AddressMonitor {
 public:
  // `on_change` also runs when the address moves to an interface that was made anew.
  AddressMonitor(EventLoop& loop, const IpAddress& address, std::function<void()> on_change);

  bool is_working() const { return static_cast<bool>(watch_); }
  bool is_local() const { return interface_index_ != 0; }

 private:
  unsigned find_interface() const;

  IpAddress address_;
  std::function<void()> on_change_;
  FileDescriptor netlink_;
  Watch watch_;
  unsigned interface_index_ = 0;
};

}  // namespace hipresolve
