#include "daemon/handoff/configured_stacks.h"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "daemon/handoff/exec_stack.h"
#include "daemon/handoff/file_stack.h"
#include "daemon/handoff/openhip_stack.h"

namespace hipresolve {

Result<void> check_usable(const StackSettings& settings) {
  if (const auto* file = std::get_if<FileSettings>(&settings)) {
    return FileStack::check_writable(file->path);
  }
  if (const auto* exec = std::get_if<ExecSettings>(&settings)) {
    return check_runnable(exec->add.front());
  }
  return {};
}

ConfiguredStacks::ConfiguredStacks(EventLoop& loop, MappingTable& table, Store& store)
    : loop_(loop),
      table_(table),
      store_(store),
      saved_holdings_(store.take(ExecLedger::kKind)),
      retry_timer_(loop, [this] { start_usable(); }) {}

Result<void> ConfiguredStacks::check_new_files(const std::vector<StackSettings>& wanted) const {
  for (const StackSettings& settings : wanted) {
    if (std::holds_alternative<FileSettings>(settings) &&
        std::ranges::count(entries_, settings, &Entry::settings) == 0) {
      if (auto usable = check_usable(settings); !usable) {
        return usable;
      }
    }
  }
  return {};
}

void ConfiguredStacks::configure(const std::vector<StackSettings>& wanted) {
  std::vector<Entry> entries;
  for (const StackSettings& settings : wanted) {
    const auto running = std::ranges::find(entries_, settings, &Entry::settings);
    entries.push_back(running != entries_.end() ? std::move(*running)
                                                : Entry{settings, create(settings)});
  }
  // The old ones end first, since a new one may take over the same file.
  entries_ = std::move(entries);
  for (const Store::Record& unclaimed : std::exchange(saved_holdings_, {})) {
    store_.erase(ExecLedger::kKind, unclaimed.key);
  }
  start_usable();
}

std::unique_ptr<ConfiguredStack> ConfiguredStacks::create(const StackSettings& settings) {
  if (const auto* file = std::get_if<FileSettings>(&settings)) {
    return std::make_unique<FileStack>(loop_, table_, *file);
  }
  if (const auto* exec = std::get_if<ExecSettings>(&settings)) {
    return std::make_unique<ExecStack>(loop_, table_, *exec,
                                       ExecLedger(loop_, store_, *exec, saved_holdings_));
  }
  return std::make_unique<OpenHipStack>(loop_, table_, std::get<OpenHipSettings>(settings));
}

void ConfiguredStacks::start_usable() {
  for (Entry& entry : entries_) {
    if (entry.started) {
      continue;
    }
    const Result<void> earlier = std::exchange(entry.usable, check_usable(entry.settings));
    if (entry.usable) {
      entry.started = true;
      entry.stack->start();
      continue;
    }
    if (earlier) {
      spdlog::warn("a hand-off cannot be used yet: {}", entry.usable.error());
    }
    retry_timer_.start_after(1s);
  }
}

}  // namespace hipresolve
