// Which identity each LSI stands for.
#pragma once

#include <unordered_map>

#include "common/lsi_prefix.h"

namespace hipresolve {

// An LSI is never reassigned, because programs and stacks remember it past its mapping's life.
class LsiRegistry {
 public:
  explicit LsiRegistry(std::optional<LsiPrefix> prefix = std::nullopt) : prefix_(prefix) {}

  const std::optional<LsiPrefix>& prefix() const { return prefix_; }
  // Nothing if LSIs are off, or if another identity came first.
  std::optional<IpAddress> assign(const Hit& hit);
  std::optional<Hit> owner(const IpAddress& lsi) const;

 private:
  std::optional<LsiPrefix> prefix_;
  std::unordered_map<std::uint32_t, Hit> owners_;
};

}  // namespace hipresolve
