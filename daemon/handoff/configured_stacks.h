// The stacks that the settings file asks for. A reload leaves unchanged ones alone. One that cannot
// be used yet counts as disconnected, and is tried again every second.
#pragma once

#include "daemon/handoff/mapping_table.h"
#include "daemon/handoff/stack_settings.h"
#include "daemon/loop/event_loop.h"

namespace hipresolve {

// What keeps the stack from being used at this moment, by this user.
Result<void> check_usable(const StackSettings& settings);

class ConfiguredStacks {
 public:
  struct Entry {
    StackSettings settings;
    std::unique_ptr<ConfiguredStack> stack;
    bool started = false;
    Result<void> usable;

    // Empty if all is well.
    std::string problem() const { return usable ? stack->problem() : usable.error(); }
  };

  ConfiguredStacks(EventLoop& loop, MappingTable& table, Store& store);

  // For a reload, which can still be refused: a new file that cannot be written is likely a slip.
  Result<void> check_new_files(const std::vector<StackSettings>& wanted) const;
  void configure(const std::vector<StackSettings>& wanted);
  const std::vector<Entry>& entries() const { return entries_; }

 private:
  std::unique_ptr<ConfiguredStack> create(const StackSettings& settings);
  void start_usable();

  EventLoop& loop_;
  MappingTable& table_;
  Store& store_;
  std::vector<Store::Record> saved_holdings_;  // until the first settings claim them
  std::vector<Entry> entries_;
  Timer retry_timer_;
};

}  // namespace hipresolve
