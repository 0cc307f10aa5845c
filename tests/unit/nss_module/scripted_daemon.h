// Plays the daemon's part on the NSS socket, to misbehave in ways that the real one does not.
#pragma once

#include <fcntl.h>
#include <gtest/gtest.h>

#include <atomic>
#include <filesystem>
#include <functional>
#include <mutex>
#include <random>
#include <thread>

#include "common/nss_wire.h"
#include "posix/file_descriptor.h"
#include "posix/socket_address.h"
#include "tests/unit/vectors.h"

namespace hipresolve {

class ScriptedDaemon {
 public:
  using Script = std::function<void(int client)>;

  ScriptedDaemon() {
    EXPECT_TRUE(mkdtemp(directory_.data()));
    setenv("HIPRESOLVE_RUNTIME_DIR", directory_.c_str(), 1);
    set_generation(first_generation);
    const SocketAddress address = SocketAddress::of_path(directory_ + "/nss").value();
    EXPECT_EQ(bind(listener_.get(), address.get(), address.size), 0);
    EXPECT_EQ(listen(listener_.get(), 16), 0);
    thread_ = std::thread([this] { serve(); });
  }

  ~ScriptedDaemon() {
    shutdown(listener_.get(), SHUT_RDWR);
    thread_.join();
    std::filesystem::remove_all(directory_);
  }

  void play(Script script) {
    const std::lock_guard lock(mutex_);
    script_ = std::move(script);
  }

  void answer(const Bytes& reply) {
    play([reply](int client) { send(client, reply.data(), reply.size(), MSG_NOSIGNAL); });
  }

  void set_generation(std::uint32_t value) {
    const FileDescriptor file(open((directory_ + "/generation").c_str(), O_WRONLY | O_CREAT, 0644));
    EXPECT_EQ(write(file.get(), &value, sizeof value), sizeof value);
  }

  std::string directory() const { return directory_; }

  // Different each time, as the real daemon's is.
  const std::uint32_t first_generation = std::random_device()();
  std::atomic<int> requests = 0;
  std::string subject;  // of the request that the script is to answer

 private:
  void serve() {
    while (const FileDescriptor client{accept(listener_.get(), nullptr, nullptr)}) {
      std::array<char, nss_wire::kMaxRequestSize> request{};
      recv(client.get(), request.data(), request.size(), 0);
      const std::lock_guard lock(mutex_);
      subject = request.data() + nss_wire::kRequestHeaderSize;
      ++requests;
      script_(client.get());
    }
  }

  std::string directory_ = testing::TempDir() + "nss-XXXXXX";
  FileDescriptor listener_{socket(AF_UNIX, SOCK_SEQPACKET, 0)};
  std::mutex mutex_;
  Script script_ = [](int) {};
  std::thread thread_;
};

inline Bytes nss_reply(const nss_wire::ReplyHeader& header,
                       const std::vector<std::string>& addresses = {},
                       const std::vector<std::string>& names = {}) {
  Bytes message;
  nss_wire::ReplyWriter writer(message);
  for (const std::string& address : addresses) {
    writer.add_address(ip(address).bytes());
  }
  for (const std::string& each : names) {
    writer.add_name(each);
  }
  writer.finish(header);
  return message;
}

}  // namespace hipresolve
