// Where the log goes, and how much of it. Only the debug level names what users look up.
#pragma once

#include <array>
#include <string_view>

namespace hipresolve {

inline constexpr std::array<std::string_view, 4> kLogLevels{"debug", "info", "warning", "error"};

// To the journal, with priorities, when started by systemd; else to standard error.
void start_logging();
bool set_log_level(std::string_view name);  // false if it is not among kLogLevels
std::string_view log_level();

}  // namespace hipresolve
