#include "daemon/server/runtime_directory.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <systemd/sd-daemon.h>

#include <algorithm>
#include <random>
#include <system_error>

#include "common/text.h"
#include "posix/socket_address.h"

namespace hipresolve {
namespace {

void must(bool succeeded, std::string_view action, const std::string& path) {
  if (!succeeded) {
    const int error = errno;
    throw std::system_error(error, std::generic_category(),
                            fmt::format("cannot {} {}", action, printable(path)));
  }
}

[[noreturn]] void refuse_second_daemon(const std::string& path) {
  throw std::runtime_error(fmt::format("another daemon is already serving {}", printable(path)));
}

}  // namespace

Generation::Generation(const std::string& path) {
  const FileDescriptor file(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0644));
  must(file && fchmod(file.get(), 0644) == 0 &&
           posix_fallocate(file.get(), 0, sizeof *counter_) == 0,
       "create", path);
  void* page = mmap(nullptr, sizeof *counter_, PROT_READ | PROT_WRITE, MAP_SHARED, file.get(), 0);
  must(page != MAP_FAILED, "map", path);
  counter_ = static_cast<std::atomic<std::uint32_t>*>(page);
  // A random start lets a module that still maps a deleted file notice that it does.
  *counter_ += current() == 0 ? std::random_device()() : 1;
}

Generation::~Generation() {
  advance();
  munmap(counter_, sizeof *counter_);
}

RuntimeDirectory::RuntimeDirectory(std::string path) : path_(std::move(path)) {
  if (mkdir(path_.c_str(), 0755) == 0) {
    must(chmod(path_.c_str(), 0755) == 0, "open up", path_);
  } else {
    must(errno == EEXIST, "create", path_);
  }
  // Unreadable to others, who could otherwise hold it to keep the daemon from starting.
  const std::string lock_path = path_of("lock");
  lock_ = FileDescriptor(open(lock_path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600));
  must(static_cast<bool>(lock_), "create", lock_path);
  if (flock(lock_.get(), LOCK_EX | LOCK_NB) != 0) {
    refuse_second_daemon(path_);
  }
  const int count = sd_listen_fds(1);
  socket_activated_ = count > 0;
  for (int i = 0; i < count; ++i) {
    const int descriptor = SD_LISTEN_FDS_START + i;
    fcntl(descriptor, F_SETFL, O_NONBLOCK);
    passed_.emplace_back(descriptor);
  }
}

RuntimeDirectory::~RuntimeDirectory() {
  for (const std::string& path : created_) {
    unlink(path.c_str());
  }
}

FileDescriptor RuntimeDirectory::listen_on(const char* name, int type) {
  const std::string path = path_of(name);
  const auto passed = std::ranges::find_if(passed_, [&](const FileDescriptor& socket) {
    return sd_is_socket_unix(socket.get(), type, 1, path.c_str(), 0) > 0;
  });
  if (passed != passed_.end()) {
    FileDescriptor socket = std::move(*passed);
    passed_.erase(passed);
    return socket;
  }

  const auto address = SocketAddress::of_path(path);
  if (!address) {
    throw std::runtime_error(address.error());
  }
  FileDescriptor listener(socket(AF_UNIX, type | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  // With the lock held, only systemd can be listening, for a daemon that it will start.
  if (connect(listener.get(), address->get(), address->size) == 0) {
    refuse_second_daemon(path);
  }
  unlink(path.c_str());
  must(bind(listener.get(), address->get(), address->size) == 0, "listen on", path);
  created_.push_back(path);
  must(chmod(path.c_str(), 0666) == 0 && listen(listener.get(), SOMAXCONN) == 0, "listen on", path);
  return listener;
}

}  // namespace hipresolve
