// A read-only view of the daemon's generation counter. When it moves, cached replies are void.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>

namespace hipresolve::nss {

class GenerationPage {
 public:
  std::optional<std::uint32_t> current() const;
  // Maps the daemon's file, in place of any earlier one.
  void attach(const char* directory);

 private:
  // Never unmapped, so no reader has to announce itself.
  std::atomic<void*> page_{nullptr};
};

}  // namespace hipresolve::nss
