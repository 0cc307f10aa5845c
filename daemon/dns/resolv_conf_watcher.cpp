#include "daemon/dns/resolv_conf_watcher.h"

#include <sys/inotify.h>

#include <algorithm>
#include <array>
#include <filesystem>

namespace hipresolve {

ResolvConfWatcher::ResolvConfWatcher(EventLoop& loop, std::function<void()> on_change)
    : loop_(loop),
      on_change_(std::move(on_change)),
      inotify_(inotify_init1(IN_CLOEXEC | IN_NONBLOCK)) {
  watch_ = loop_.watch_descriptor(inotify_.get(), EPOLLIN, [this](std::uint32_t) {
    std::array<char, 4096> events;
    while (read(inotify_.get(), events.data(), events.size()) > 0) {
    }
    watch_path();
    compare();
  });
  // Ahead of the sockets, so that a lookup made after an edit sees it.
  watch_.put_first();
  reload();
}

void ResolvConfWatcher::check() {
  // Without inotify, as when the user's instances are used up, every lookup has to look.
  if (const Instant now = loop_.now(); now >= next_check_ || !watch_) {
    next_check_ = now + 1s;
    watch_path();
    compare();
  }
}

void ResolvConfWatcher::compare() {
  if (take_fingerprint() != fingerprint_ && reload()) {
    on_change_();
  }
}

ResolvConfWatcher::Fingerprint ResolvConfWatcher::take_fingerprint() {
  struct stat status {};
  stat(kResolvConfPath, &status);
  return {status.st_dev, status.st_ino, status.st_size, status.st_ctim.tv_sec,
          status.st_ctim.tv_nsec};
}

bool ResolvConfWatcher::reload() {
  watch_path();
  const Fingerprint before_reading = take_fingerprint();
  const auto loaded = ResolvConf::load();
  if (!loaded) {
    return false;
  }
  fingerprint_ = before_reading;
  return std::exchange(current_, *loaded) != *loaded;
}

// The file itself, which may be a mount point, and the folder of each link that leads to it.
void ResolvConfWatcher::watch_path() {
  constexpr int kLongestLinkChain = 8;
  constexpr std::uint32_t kChanges = IN_CLOSE_WRITE | IN_CREATE | IN_DELETE | IN_MOVE;
  std::vector<int> watched{inotify_add_watch(inotify_.get(), kResolvConfPath, IN_CLOSE_WRITE)};
  std::filesystem::path path = kResolvConfPath;
  std::error_code no_link;
  for (int i = 0; i < kLongestLinkChain && !no_link; ++i) {
    watched.push_back(inotify_add_watch(inotify_.get(), path.parent_path().c_str(), kChanges));
    path = path.parent_path() / std::filesystem::read_symlink(path, no_link);
  }
  for (const int earlier : std::exchange(watched_, watched)) {
    if (std::ranges::find(watched, earlier) == watched.end()) {
      inotify_rm_watch(inotify_.get(), earlier);
    }
  }
}

}  // namespace hipresolve
