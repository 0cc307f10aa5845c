// A read-only view of the daemon's generation counter. When it moves, cached replies are void.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>

namespace hipresolve::nss {

class GenerationPage {
 public:
  std::optional<std::uint32_t> current() const;
  // Maps the daemon's file, unless it is the one that is mapped already.
  void attach(const char* directory);

 private:
  using Counter = std::atomic<std::uint32_t>;

  void map_if_new(int file);

  // Never unmapped, so no reader has to announce itself. That costs a page each time the runtime
  // directory is made anew.
  std::atomic<const Counter*> counter_{nullptr};
  std::atomic<std::uintptr_t> file_identity_{0};
};

}  // namespace hipresolve::nss
