// A store that outlives the resolvers that use it, as the disk does.
#pragma once

#include <algorithm>
#include <map>

#include "daemon/state/store.h"

namespace hipresolve {

class MemoryStore final : public Store {
 public:
  std::vector<Record> take(std::string_view kind) override { return records_[std::string(kind)]; }

  void set(std::string_view kind, std::string_view key, std::string_view value) override {
    erase(kind, key);
    records_[std::string(kind)].push_back({std::string(key), std::string(value)});
    ++writes;
  }

  void erase(std::string_view kind, std::string_view key) override {
    std::erase_if(records_[std::string(kind)], [&](const Record& each) { return each.key == key; });
  }

  int writes = 0;

 private:
  std::map<std::string, std::vector<Record>> records_;
};

}  // namespace hipresolve
