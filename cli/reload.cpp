// hipctl reload: like SIGHUP, but says whether it worked.

#include "cli/commands.h"
#include "cli/control_client.h"
#include "cli/output.h"

namespace hipresolve::cli {
namespace {

ExitCode run_reload(const NoOptions& /*options*/, const Invocation& invocation) {
  const Json reply = call_daemon("Reload");
  if (invocation.json) {
    print_json(reply);
  } else {
    fmt::print("Reloaded the settings.\n");
  }
  return ExitCode::kSuccess;
}

}  // namespace

void add_reload(CLI::App& app, Invocation& invocation) {
  add_command(app, invocation, "reload", "Read the settings file again", run_reload);
}

}  // namespace hipresolve::cli
