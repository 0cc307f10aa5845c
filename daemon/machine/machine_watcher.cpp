#include "daemon/machine/machine_watcher.h"

#include <sys/inotify.h>

#include <algorithm>
#include <filesystem>

#include "posix/hosts_line.h"

namespace hipresolve {

MachineWatcher::MachineWatcher(EventLoop& loop, Events events)
    : loop_(loop), inotify_(inotify_init1(IN_CLOEXEC | IN_NONBLOCK)) {
  watch_ = loop_.watch_descriptor(inotify_.get(), EPOLLIN, [this](std::uint32_t) {
    std::array<char, 4096> ignored;
    while (read(inotify_.get(), ignored.data(), ignored.size()) > 0) {
    }
    look();
  });
  // Ahead of the sockets, so that a lookup made after an edit sees it.
  watch_.put_first();
  look();
  events_ = std::move(events);
}

void MachineWatcher::check() {
  // Without inotify, as when the user's instances are used up, every lookup has to look.
  // Nor may a query bypass a resolved that has only just started.
  if (loop_.now() >= next_check_ || !watch_ || (current_.followers.resolve && !resolved_) ||
      own_host_name() != fingerprint_.host_name) {
    look();
  }
}

MachineWatcher::Fingerprint MachineWatcher::take_fingerprint() {
  if (!resolved_ && (resolved_ = SystemdResolved::connect())) {
    ++resolved_connections_;
    resolved_watch_ = loop_.watch_descriptor(resolved_.get(), EPOLLIN, [this](std::uint32_t) {
      resolved_watch_ = {};
      resolved_ = {};
      // Not at once: a resolved that takes connections only to close them must not make us spin.
      next_check_ = Instant::min();
    });
    resolved_watch_.put_first();
  }
  const auto stamp = [](const char* path) {
    struct stat status {};
    stat(path, &status);
    return Stamp{status.st_dev, status.st_ino, status.st_size, status.st_ctim.tv_sec,
                 status.st_ctim.tv_nsec};
  };
  return {{stamp(kResolvConfPath), stamp(kNsswitchPath)},
          {stamp(kResolvedUplinksPath), stamp(kResolvedLinksPath)},
          own_host_name(),
          resolved_ ? resolved_connections_ : 0};
}

void MachineWatcher::look() {
  next_check_ = loop_.now() + 1s;
  watch_paths();
  const Fingerprint before_reading = take_fingerprint();
  const auto loaded =
      before_reading != fingerprint_ ? Machine::load(static_cast<bool>(resolved_)) : std::nullopt;
  if (!loaded) {
    return;
  }
  const Fingerprint earlier = std::exchange(fingerprint_, before_reading);
  if (std::exchange(current_, *loaded) != *loaded && events_.on_change) {
    events_.on_change();
  }
  if (earlier.resolved_files != fingerprint_.resolved_files && events_.on_resolved_reconfigured) {
    events_.on_resolved_reconfigured();
  }
}

// Each file itself, which may be a mount point, and the folder of each link that leads to it.
void MachineWatcher::watch_paths() {
  constexpr int kLongestLinkChain = 8;
  constexpr std::uint32_t kChanges = IN_CLOSE_WRITE | IN_CREATE | IN_DELETE | IN_MOVE;
  std::vector<int> watched;
  for (std::filesystem::path path : {kResolvConfPath, kNsswitchPath, kResolvedUplinksPath}) {
    watched.push_back(inotify_add_watch(inotify_.get(), path.c_str(), IN_CLOSE_WRITE));
    std::error_code no_link;
    for (int i = 0; i < kLongestLinkChain && !no_link; ++i) {
      watched.push_back(inotify_add_watch(inotify_.get(), path.parent_path().c_str(), kChanges));
      path = path.parent_path() / std::filesystem::read_symlink(path, no_link);
    }
  }
  for (const int earlier : std::exchange(watched_, watched)) {
    if (std::ranges::find(watched, earlier) == watched.end()) {
      inotify_rm_watch(inotify_.get(), earlier);
    }
  }
}

}  // namespace hipresolve
