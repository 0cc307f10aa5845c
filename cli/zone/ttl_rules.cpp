#include "cli/zone/ttl_rules.h"

namespace hipresolve::zone {
namespace {

std::uint32_t minimum_of(const ResourceRecord& soa) {
  std::uint32_t minimum = 0;
  for (const std::uint8_t byte : ByteView(soa.rdata).last(4)) {
    minimum = minimum << 8 | byte;
  }
  return minimum > kLargestTtl ? 0 : minimum;
}

}  // namespace

std::optional<std::uint32_t> TtlRules::ttl_of(const ResourceRecord& record,
                                              std::optional<std::uint32_t> stated) {
  if (!stated && !default_ && !last_ && record.type == RecordType::kSoa) {
    default_ = minimum_of(record);
  }
  const auto ttl = stated ? stated : default_ ? default_ : last_;
  if (record.owner != last_owner_) {
    last_owner_ = record.owner;
    first_of_type_.clear();
  }
  // A set has one TTL, its first record's, and that is the one that later records inherit.
  if (ttl) {
    last_ = first_of_type_.try_emplace(record.type, *ttl).first->second;
  }
  return ttl;
}

}  // namespace hipresolve::zone
