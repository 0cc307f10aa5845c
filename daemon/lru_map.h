// A map that knows which of its entries has gone unused for longest.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <list>

namespace hipresolve {

template <typename Key, typename Value>
class LruMap {
 public:
  using Entry = std::pair<const Key, Value>;

  LruMap() = default;
  LruMap(const LruMap&) = delete;
  LruMap& operator=(const LruMap&) = delete;

  // Does not count as a use.
  Value* find(const Key& key) const {
    const auto position = index_.find(&key);
    return position != index_.end() ? &position->second->second : nullptr;
  }

  // Adds the entry if need be, and makes it the newest.
  Value& use(const Key& key) {
    if (const auto position = index_.find(&key); position != index_.end()) {
      entries_.splice(entries_.end(), entries_, position->second);
    } else {
      entries_.emplace_back(key, Value());
      index_.emplace(&entries_.back().first, std::prev(entries_.end()));
    }
    return entries_.back().second;
  }

  bool erase(const Key& key) {
    const auto node = index_.extract(&key);
    if (node) {
      entries_.erase(node.mapped());
    }
    return !node.empty();
  }

  void shrink_to(std::size_t most) {
    while (size() > most) {
      erase(entries_.front().first);
    }
  }

  std::size_t size() const { return entries_.size(); }
  // From the oldest to the newest.
  const std::list<Entry>& entries() const { return entries_; }

 private:
  struct Hash {
    std::size_t operator()(const Key* key) const {
      return absl::Hash<std::size_t>()(std::hash<Key>()(*key));
    }
  };
  struct Equal {
    bool operator()(const Key* left, const Key* right) const { return *left == *right; }
  };

  std::list<Entry> entries_;
  absl::flat_hash_map<const Key*, typename std::list<Entry>::iterator, Hash, Equal> index_;
};

}  // namespace hipresolve
