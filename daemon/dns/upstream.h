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
};

}  // namespace hipresolve
