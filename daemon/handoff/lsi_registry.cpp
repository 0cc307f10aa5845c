#include "daemon/handoff/lsi_registry.h"

#include <spdlog/spdlog.h>

#include "daemon/limits.h"

namespace hipresolve {

std::optional<IpAddress> LsiRegistry::assign(const Hit& hit) {
  const auto lsi = prefix_ ? prefix_->lsi_for(hit) : std::nullopt;
  if (!lsi) {
    return std::nullopt;
  }
  const auto first = owner(*lsi);
  if (first && first != hit) {
    spdlog::warn("LSI collision: {} stands for another identity, so this one gets no LSI",
                 lsi->text());
    spdlog::debug("{} belongs to {}, not to {}", lsi->text(), first->text(), hit.text());
    return std::nullopt;
  }
  if (!first && owners_.size() >= limits::kLsis) {
    spdlog::warn("{} LSIs are assigned, which is the limit", owners_.size());
    return std::nullopt;
  }
  owners_.emplace(lsi->low_bits(), hit);
  return lsi;
}

std::optional<Hit> LsiRegistry::owner(const IpAddress& lsi) const {
  const auto found = lsi.is_v4() ? owners_.find(lsi.low_bits()) : owners_.end();
  return found != owners_.end() ? std::optional(found->second) : std::nullopt;
}

}  // namespace hipresolve
