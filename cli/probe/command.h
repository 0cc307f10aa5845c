// hipctl probe: ping for HIP.
#pragma once

#include "cli/command.h"

namespace hipresolve::cli {

void add_probe(CLI::App& app, Invocation& invocation);

}  // namespace hipresolve::cli
