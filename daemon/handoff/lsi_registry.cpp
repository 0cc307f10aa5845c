#include "daemon/handoff/lsi_registry.h"

#include <spdlog/spdlog.h>

#include "daemon/limits.h"

namespace hipresolve {
namespace {

constexpr std::string_view kLsiKind = "lsi";

}  // namespace

LsiRegistry::LsiRegistry(Store& store) : store_(store) {
  for (const Store::Record& record : store.take(kLsiKind)) {
    const auto lsi = IpAddress::parse(record.key);
    const auto hit = Hit::parse(record.value);
    if (lsi && hit) {
      owners_.emplace(lsi->low_bits(), *hit);
    }
  }
}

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
  if (!first) {
    owners_.emplace(lsi->low_bits(), hit);
    store_.set(kLsiKind, lsi->text(), hit.text());
  }
  return lsi;
}

std::optional<Hit> LsiRegistry::owner(const IpAddress& lsi) const {
  const auto found =
      prefix_ && prefix_->contains(lsi) ? owners_.find(lsi.low_bits()) : owners_.end();
  return found != owners_.end() ? std::optional(found->second) : std::nullopt;
}

void LsiRegistry::release_if(const std::function<bool(const Hit&)>& predicate) {
  absl::erase_if(owners_, [&](const auto& owner) {
    const bool goes = predicate(owner.second);
    if (goes) {
      store_.erase(kLsiKind, IpAddress::from_u32(owner.first).text());
    }
    return goes;
  });
}

}  // namespace hipresolve
