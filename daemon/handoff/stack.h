// One way to reach a HIP stack. It counts as a stack while it is attached to the table.
#pragma once

#include <array>
#include <functional>
#include <string>

#include "daemon/handoff/mapping.h"

namespace hipresolve {

struct Change {
  enum class Kind {
    kAdd,
    kUpdate,
    kExtend,  // only the expiry moved; most stacks need not hear of it
    kRemove,
  };

  Kind kind;
  SharedMapping mapping;
  SharedMapping previous;  // for kUpdate
};

inline std::string_view name_of(Change::Kind kind) {
  constexpr std::array kNames{"add", "update", "extend", "remove"};
  return kNames.at(static_cast<std::size_t>(kind));
}

class Stack {
 public:
  // Must be called in the end, unless the stack is detached first.
  using Acknowledge = std::function<void(bool taken)>;

  virtual ~Stack() = default;

  virtual std::string_view kind() const = 0;  // a string literal
  virtual std::string target() const = 0;
  // Must not block, attach or detach. It may acknowledge at once.
  virtual void apply(const Change& change, Acknowledge acknowledge) = 0;
};

// A stack from the settings file. Making one has no effect yet.
class ConfiguredStack : public Stack {
 public:
  virtual void start() = 0;
  // Why it takes no mappings just now; empty if all is well.
  const std::string& problem() const { return problem_; }

 protected:
  std::string problem_;
};

}  // namespace hipresolve
