// /etc/resolv.conf as glibc's own resolver reads it.
#pragma once

#include <resolv.h>

#include <vector>

#include "posix/socket_address.h"

namespace hipresolve {

class ResolverState {
 public:
  ResolverState() : loaded_(res_ninit(&state_) == 0) {}
  ResolverState(const ResolverState&) = delete;
  ResolverState& operator=(const ResolverState&) = delete;
  ~ResolverState();

  // A missing file gives glibc's defaults; only a lack of resources makes this false.
  explicit operator bool() const { return loaded_; }
  const struct __res_state* operator->() const { return &state_; }
  std::vector<Endpoint> servers() const;

 private:
  struct __res_state state_ {};
  bool loaded_;
};

}  // namespace hipresolve
