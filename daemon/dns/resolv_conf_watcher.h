// Notices when resolv.conf is edited, replaced, re-linked or removed.
#pragma once

#include <sys/stat.h>

#include <functional>
#include <tuple>

#include "daemon/dns/resolv_conf.h"
#include "daemon/loop/event_loop.h"
#include "posix/file_descriptor.h"

namespace hipresolve {

class ResolvConfWatcher {
 public:
  ResolvConfWatcher(EventLoop& loop, std::function<void()> on_change);

  const ResolvConf& current() const { return current_; }

  // Called before each lookup, for what inotify misses, such as a mount. At most one stat() a
  // second.
  void check();

 private:
  using Fingerprint = std::tuple<dev_t, ino_t, off_t, time_t, long>;

  static Fingerprint take_fingerprint();
  void compare();
  bool reload();
  void watch_path();

  EventLoop& loop_;
  std::function<void()> on_change_;
  ResolvConf current_;
  std::optional<Fingerprint> fingerprint_;
  Instant next_check_;
  FileDescriptor inotify_;
  std::vector<int> watched_;
  Watch watch_;
};

}  // namespace hipresolve
