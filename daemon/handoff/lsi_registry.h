// Which identity each LSI stands for.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <functional>

#include "common/lsi_prefix.h"
#include "daemon/state/store.h"

namespace hipresolve {

// An LSI is never reassigned, because programs and stacks remember it past its mapping's life, and
// past the daemon's.
class LsiRegistry {
 public:
  explicit LsiRegistry(Store& store);

  const std::optional<LsiPrefix>& prefix() const { return prefix_; }
  // The owners under an earlier prefix are kept, for it may come back.
  void set_prefix(const std::optional<LsiPrefix>& prefix) { prefix_ = prefix; }

  // Nothing if LSIs are off, or if another identity came first.
  std::optional<IpAddress> assign(const Hit& hit);
  std::optional<Hit> owner(const IpAddress& lsi) const;
  void release_if(const std::function<bool(const Hit&)>& predicate);

 private:
  Store& store_;
  std::optional<LsiPrefix> prefix_;
  absl::flat_hash_map<std::uint32_t, Hit> owners_;
};

}  // namespace hipresolve
