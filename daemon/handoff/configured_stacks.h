// The stacks that the settings file asks for. A reload leaves unchanged ones alone.
#pragma once

#include "daemon/handoff/mapping_table.h"
#include "daemon/handoff/stack_settings.h"
#include "daemon/loop/event_loop.h"

namespace hipresolve {

class ConfiguredStacks {
 public:
  struct Entry {
    StackSettings settings;
    std::unique_ptr<ConfiguredStack> stack;  // in a plan, null for one that runs already
  };
  using Plan = std::vector<Entry>;

  ConfiguredStacks(EventLoop& loop, MappingTable& table) : loop_(loop), table_(table) {}

  // Changes nothing yet.
  Result<Plan> prepare(const std::vector<StackSettings>& wanted);
  void commit(Plan plan);
  const std::vector<Entry>& entries() const { return entries_; }

 private:
  Result<std::unique_ptr<ConfiguredStack>> create(const StackSettings& settings);

  EventLoop& loop_;
  MappingTable& table_;
  std::vector<Entry> entries_;
};

}  // namespace hipresolve
