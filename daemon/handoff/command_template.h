// Fills the placeholders of an `exec` hand-off. A value never becomes more than one argument.
#pragma once

#include <string>
#include <vector>

#include "daemon/handoff/mapping.h"

namespace hipresolve {

using Command = std::vector<std::string>;

Result<void> check_command_template(const Command& command);
Command fill_command_template(const Command& command, const Mapping& mapping,
                              const Locator& locator);

}  // namespace hipresolve
