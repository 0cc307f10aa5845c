// Milliseconds since boot, counting suspend. The vDSO serves this without a system call.
#pragma once

#include <cstdint>
#include <ctime>

namespace hipresolve::nss {

inline std::uint64_t boot_time_ms() {
  timespec now{};
  clock_gettime(CLOCK_BOOTTIME, &now);
  return static_cast<std::uint64_t>(now.tv_sec) * 1000 + now.tv_nsec / 1'000'000;
}

}  // namespace hipresolve::nss
