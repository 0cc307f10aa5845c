#include "posix/resolver_state.h"

namespace hipresolve {

ResolverState::~ResolverState() {
  if (loaded_) {
    res_nclose(&state_);
  }
}

std::vector<Endpoint> ResolverState::servers() const {
  std::vector<Endpoint> servers;
  for (int i = 0; i < state_.nscount; ++i) {
    // glibc keeps IPv6 servers in the extension, and marks their plain slot with no family.
    const auto* address = state_.nsaddr_list[i].sin_family != 0
                              ? reinterpret_cast<const sockaddr*>(&state_.nsaddr_list[i])
                              : reinterpret_cast<const sockaddr*>(state_._u._ext.nsaddrs[i]);
    if (auto server = endpoint_of(address)) {
      servers.push_back(std::move(*server));
    }
  }
  return servers;
}

}  // namespace hipresolve
