// What an `exec` stack holds, saved so that the next run can take it back. The stack outlives the
// daemon, and would otherwise keep its mappings for ever.
#pragma once

#include <map>

#include "daemon/handoff/command_template.h"
#include "daemon/handoff/stack_settings.h"
#include "daemon/state/store.h"

namespace hipresolve {

class ExecLedger {
 public:
  static constexpr std::string_view kKind = "exec";

  struct Holding {
    Instant expires;
    std::map<std::string, Command> removals;  // by locator
  };
  using Holdings = std::map<std::string, Holding>;  // by peer

  // Takes its own records out of `saved`. A stack is known by its commands.
  ExecLedger(Scheduler& scheduler, Store& store, const ExecSettings& settings,
             std::vector<Store::Record>& saved);

  // From the last run, and not yet dealt with.
  Holdings& left_over() { return left_over_; }
  void note_held(const std::string& peer, const Mapping& mapping);
  void note_removed(const std::string& peer);

 private:
  void restore(const std::string& peer, std::string_view value);

  Scheduler& scheduler_;
  Store& store_;
  Command remove_;
  std::string key_prefix_;
  Holdings left_over_;
};

}  // namespace hipresolve
