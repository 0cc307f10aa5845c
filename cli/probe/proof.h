// What an R1 shows: whether its sender has the key that the DNS publishes.
#pragma once

#include <string>
#include <vector>

#include "cli/probe/deviation.h"
#include "common/hit.h"

namespace hipresolve::probe {

enum class Verdict {
  kProved,
  kWrongKey,
  kBadSignature,
  kMalformed,
  kSilent,
  kUnreachable,  // the I1 could not be sent, or ICMP says that it did not arrive
  kSkipped,
};

struct Finding {
  Verdict verdict = Verdict::kSilent;
  std::string text = "no answer";
  std::vector<Deviation> deviations;
};

// `hit` is the HIT of `key` that programs get.
Finding examine_r1(ByteView packet, const HostIdentity& key, const Hit& hit);

}  // namespace hipresolve::probe
