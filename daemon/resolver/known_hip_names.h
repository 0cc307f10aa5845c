// The names whose last real answer had a HIP record. Kept apart from the cache, so that neither
// expiry, eviction nor a flush lets a later failure downgrade them.
#pragma once

#include <absl/container/flat_hash_set.h>

#include "common/domain_name.h"
#include "daemon/limits.h"

namespace hipresolve {

class KnownHipNames {
 public:
  bool contains(const DomainName& name) const {
    const std::uint64_t hash = keyed_hash(name.wire());
    return recent_.contains(hash) || earlier_.contains(hash);
  }

  // When full, forgets the names that have gone unseen for longest.
  void insert(const DomainName& name) {
    if (recent_.size() >= limits::kKnownHipNames / 2) {
      earlier_ = std::exchange(recent_, {});
    }
    recent_.insert(keyed_hash(name.wire()));
  }

  void erase(const DomainName& name) {
    recent_.erase(keyed_hash(name.wire()));
    earlier_.erase(keyed_hash(name.wire()));
  }

 private:
  absl::flat_hash_set<std::uint64_t> recent_;
  absl::flat_hash_set<std::uint64_t> earlier_;
};

}  // namespace hipresolve
