// Where questions go. The resolver knows the network only through this.
#pragma once

#include <functional>

#include "daemon/dns/reply.h"
#include "daemon/quota.h"

namespace hipresolve {

class Upstream {
 public:
  using OnReply = std::function<void(Reply)>;

  virtual ~Upstream() = default;
  // Calls back exactly once, and never before it returns. False, with no call, if the user has too
  // many queries under way.
  virtual bool ask(const Question& question, const QueryOptions& options, UserId user,
                   OnReply on_reply) = 0;
  // A and AAAA for one lookup, so both from the same server. False means no call to either.
  virtual bool ask_both(const DomainName& name, UserId user, OnReply on_a, OnReply on_aaaa) {
    return ask({name, RecordType::kA}, {}, user, std::move(on_a)) &&
           ask({name, RecordType::kAaaa}, {}, user, std::move(on_aaaa));
  }
};

}  // namespace hipresolve
