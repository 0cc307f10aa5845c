#include "daemon/handoff/configured_stacks.h"

#include <algorithm>

#include "daemon/handoff/exec_stack.h"
#include "daemon/handoff/file_stack.h"
#include "daemon/handoff/openhip_stack.h"

namespace hipresolve {

Result<ConfiguredStacks::Plan> ConfiguredStacks::prepare(const std::vector<StackSettings>& wanted) {
  Plan plan;
  for (const StackSettings& settings : wanted) {
    Entry& entry = plan.emplace_back(Entry{settings});
    if (std::ranges::count(entries_, settings, &Entry::settings) == 0) {
      auto stack = create(settings);
      if (!stack) {
        return tl::unexpected(stack.error());
      }
      entry.stack = std::move(*stack);
    }
  }
  return plan;
}

void ConfiguredStacks::commit(Plan plan) {
  std::vector<ConfiguredStack*> fresh;
  for (Entry& entry : plan) {
    if (entry.stack) {
      fresh.push_back(entry.stack.get());
    } else {
      entry.stack = std::move(std::ranges::find(entries_, entry.settings, &Entry::settings)->stack);
    }
  }
  // The old ones end first, since a new one may take over the same file.
  entries_ = std::move(plan);
  for (ConfiguredStack* stack : fresh) {
    stack->start();
  }
}

Result<std::unique_ptr<ConfiguredStack>> ConfiguredStacks::create(const StackSettings& settings) {
  if (const auto* file = std::get_if<FileSettings>(&settings)) {
    return FileStack::create(loop_, table_, *file);
  }
  if (const auto* exec = std::get_if<ExecSettings>(&settings)) {
    return std::make_unique<ExecStack>(loop_, table_, *exec);
  }
  return OpenHipStack::create(loop_, table_, std::get<OpenHipSettings>(settings));
}

}  // namespace hipresolve
