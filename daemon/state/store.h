// What the daemon remembers across restarts, as values under a kind and a key. This base class
// remembers nothing.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hipresolve {

class Store {
 public:
  struct Record {
    std::string key;
    std::string value;
  };

  static Store& none() {
    static Store store;
    return store;
  }

  virtual ~Store() = default;

  // What earlier runs left, in the order last set. Only the first call for a kind gets them.
  virtual std::vector<Record> take(std::string_view /*kind*/) { return {}; }
  // Never waits. A key has no blank; a value is not empty, and is one line.
  virtual void set(std::string_view /*kind*/, std::string_view /*key*/,
                   std::string_view /*value*/) {}
  virtual void erase(std::string_view /*kind*/, std::string_view /*key*/) {}
};

}  // namespace hipresolve
