// The commands that make and check HIP records. None of them needs the daemon.
#pragma once

#include "cli/command.h"

namespace hipresolve::cli {

void add_keygen_command(CLI::App& app, Invocation& invocation);
void add_hit_command(CLI::App& app, Invocation& invocation);
void add_record_command(CLI::App& app, Invocation& invocation);
void add_check_command(CLI::App& app, Invocation& invocation);

inline void add_publishing_commands(CLI::App& app, Invocation& invocation) {
  add_keygen_command(app, invocation);
  add_hit_command(app, invocation);
  add_record_command(app, invocation);
  add_check_command(app, invocation);
}

}  // namespace hipresolve::cli
