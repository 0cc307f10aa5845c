// The daemon's hold on its runtime directory: the lock, the sockets, and the generation counter.
#pragma once

#include <atomic>
#include <string>
#include <vector>

#include "common/result.h"
#include "posix/file_descriptor.h"

namespace hipresolve {

// The NSS module maps this counter, and drops its cached replies whenever it moves. The file
// outlives the daemon, so that the next one can void what this one said.
class Generation {
 public:
  explicit Generation(const std::string& path);
  Generation(const Generation&) = delete;
  Generation& operator=(const Generation&) = delete;
  ~Generation();

  std::uint32_t current() const { return counter_->load(); }
  void advance() { ++*counter_; }

 private:
  std::atomic<std::uint32_t>* counter_;
};

// Throws where the daemon cannot start, as beside another one.
class RuntimeDirectory {
 public:
  explicit RuntimeDirectory(std::string path);
  RuntimeDirectory(const RuntimeDirectory&) = delete;
  RuntimeDirectory& operator=(const RuntimeDirectory&) = delete;
  ~RuntimeDirectory();

  std::string path_of(const char* name) const { return path_ + "/" + name; }
  bool was_socket_activated() const { return socket_activated_; }
  // The socket that systemd passed for this name, or else a new one.
  FileDescriptor listen_on(const char* name, int type);
  // The remaining sockets from systemd, which are the DNS listener's.
  std::vector<FileDescriptor> take_other_sockets() { return std::move(passed_); }

 private:
  std::string path_;
  FileDescriptor lock_;
  bool socket_activated_ = false;
  std::vector<FileDescriptor> passed_;
  std::vector<std::string> created_;
};

}  // namespace hipresolve
