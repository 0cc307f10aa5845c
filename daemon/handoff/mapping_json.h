// A mapping as the JSON file, the control socket and `hipctl --json` all give it.
#pragma once

#include <chrono>
#include <nlohmann/json.hpp>

#include "daemon/handoff/mapping.h"

namespace hipresolve {

using Json = nlohmann::ordered_json;

// One moment on both clocks, to turn an expiry into a date.
struct WallClock {
  Instant boot;
  std::chrono::system_clock::time_point wall = std::chrono::system_clock::now();
};

Json json_of(const Mapping& mapping, const WallClock& now);

}  // namespace hipresolve
