// A reply in the form that is cached and shared: its keys verified, its TTL a point in time.
#pragma once

#include <memory>

#include "daemon/dns/reply.h"
#include "daemon/handoff/mapping.h"

namespace hipresolve {

class Answer {
 public:
  // A bad HIP record costs only itself, and leaves a remark.
  Answer(const Question& question, const Reply& reply, HipVersion version, Instant now);
  Answer(ReplyStatus failure, Instant now, Duration lifetime)
      : status(failure), received(now), expires(now + lifetime) {}

  bool failed() const { return is_failure(status); }
  Instant half_life() const { return received + (expires - received) / 2; }
  std::span<const DomainName> aliases() const;
  std::span<const std::string> remarks() const;
  // Roughly the bytes that it keeps allocated.
  std::size_t footprint() const;

  ReplyStatus status;
  bool authenticated = false;
  bool denies_every_type = false;  // an NXDOMAIN that is believed for other types too
  Instant received;
  Instant expires;
  std::vector<IpAddress> addresses;
  std::vector<std::shared_ptr<const Identity>> identities;  // ordered by HIT

 private:
  // Apart, because most answers have neither.
  struct Extras {
    std::vector<DomainName> aliases;
    std::vector<std::string> remarks;
  };

  std::unique_ptr<const Extras> extras_;
};

using SharedAnswer = std::shared_ptr<const Answer>;

}  // namespace hipresolve
