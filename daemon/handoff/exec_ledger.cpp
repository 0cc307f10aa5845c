#include "daemon/handoff/exec_ledger.h"

#include "common/saved_rules.h"
#include "daemon/handoff/mapping_json.h"
#include "daemon/limits.h"

namespace hipresolve {

ExecLedger::ExecLedger(Scheduler& scheduler, Store& store, const ExecSettings& settings,
                       std::vector<Store::Record>& saved)
    : scheduler_(scheduler), store_(store), remove_(settings.remove) {
  const auto sum = checksum_of(Json::array({settings.add, settings.remove}).dump());
  key_prefix_ = std::string(sum.begin(), sum.end()) + "/";
  std::erase_if(saved, [this](const Store::Record& record) {
    const bool is_own = record.key.starts_with(key_prefix_);
    if (is_own) {
      restore(record.key.substr(key_prefix_.size()), record.value);
    }
    return is_own;
  });
}

void ExecLedger::note_held(const std::string& peer, const Mapping& mapping) {
  if (remove_.empty()) {
    return;
  }
  const WallTime expires = scheduler_.wall_time() + std::chrono::ceil<std::chrono::seconds>(
                                                        mapping.expires - scheduler_.now());
  Json record{{"expires", expires.time_since_epoch().count()}, {"remove", Json::object()}};
  for (const Locator& locator : mapping.locators) {
    record["remove"][locator.address.text()] = fill_command_template(remove_, mapping, locator);
  }
  store_.set(kKind, key_prefix_ + peer, record.dump());
}

void ExecLedger::note_removed(const std::string& peer) {
  if (!remove_.empty()) {
    store_.erase(kKind, key_prefix_ + peer);
  }
}

void ExecLedger::restore(const std::string& peer, std::string_view value) {
  try {
    const Json record = Json::parse(value);
    const WallTime expires(std::chrono::seconds(record.at("expires").get<std::uint32_t>()));
    // The wall clock may have been set back.
    Holding holding{scheduler_.now() + std::min(expires - scheduler_.wall_time(), limits::kTtl),
                    record.at("remove").get<std::map<std::string, Command>>()};
    std::erase_if(holding.removals, [](const auto& each) { return each.second.empty(); });
    left_over_[peer] = std::move(holding);
  } catch (const Json::exception&) {
    note_removed(peer);
  }
}

}  // namespace hipresolve
