// Sends I1s to all locators at once, and waits for their R1s. No I2 is ever sent.
#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "cli/probe/encapsulation.h"
#include "cli/probe/packet.h"
#include "cli/probe/proof.h"

namespace hipresolve::probe {

using Milliseconds = std::chrono::duration<double, std::milli>;

// Locators beyond this many are skipped: a zone must not make us flood, or run out of sockets.
inline constexpr std::size_t kMostTargets = 128;

struct Settings {
  Transport transport = Transport::kIp;
  std::optional<Hit> from;            // else a random HIT for each locator
  std::optional<HipVersion> version;  // else 2, then 1
  Milliseconds timeout{4000};
};

// One locator of one identity.
struct Target {
  Hit hit;
  HostIdentity key;
  IpAddress locator;
  std::optional<std::string> rvs;  // the server whose address the locator is
};

struct Reply {
  Header header;
  IpAddress source;
  Transport transport;
  Milliseconds time;
};

struct LocatorResult {
  Target target;
  Finding finding;
  std::optional<Reply> reply;
};

struct Exchanged {
  std::vector<LocatorResult> results;  // in the targets' order
  bool hip_port_taken = false;         // so that an answer to UDP port 10500 went unheard
};

Exchanged exchange_with(const std::vector<Target>& targets, const Settings& settings);

}  // namespace hipresolve::probe
