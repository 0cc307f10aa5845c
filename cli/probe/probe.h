// Asks a name's hosts to prove that they have the keys that the DNS publishes. It prints nothing.
#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "cli/probe/exchange.h"

namespace hipresolve::probe {

enum class Outcome {
  kProved,          // an identity is proved, and none is contradicted
  kContradicted,    // a wrong key, a bad signature or a malformed answer
  kSilent,          // no locator answered
  kDenied,          // no privilege for a raw socket; nothing was sent
  kNothingToProbe,  // the name has no identity with a locator
};

struct Report {
  Outcome outcome;
  std::string summary;  // one line
  std::vector<LocatorResult> results;
  std::vector<std::string> causes;  // of silence, the likeliest first
};

// `resolution` is the daemon's reply to Resolve. With "locators": true, that call hands nothing
// off and needs no local stack. Returns within `settings.timeout`.
Report probe_identities(const nlohmann::ordered_json& resolution, const Settings& settings = {});

// "192.0.2.7 via rvs.example.com: proved (HIPv2, 1.3 ms)"
std::string line_of(const LocatorResult& result);

}  // namespace hipresolve::probe
