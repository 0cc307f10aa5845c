// hipctl forget: makes the daemon drop what it has saved about a name, or about all.

#include "cli/commands.h"
#include "cli/control_client.h"
#include "cli/output.h"

namespace hipresolve::cli {
namespace {

struct ForgetOptions {
  std::optional<std::string> name;
  bool all = false;
};

ExitCode run_forget(const ForgetOptions& options, const Invocation& invocation) {
  if (options.name.has_value() == options.all) {
    throw CommandError("give either a NAME or --all", ExitCode::kUsage);
  }
  const Json reply =
      call_daemon("Forget", options.all ? Json{{"all", true}} : Json{{"name", *options.name}});
  if (invocation.json) {
    print_json(reply);
  } else {
    const Json& forgotten = reply.at("forgotten");
    fmt::print("Forgot {} {}.\n", text_of(forgotten), forgotten == 1 ? "name" : "names");
  }
  return ExitCode::kSuccess;
}

}  // namespace

void add_forget(CLI::App& app, Invocation& invocation) {
  auto [command, options] =
      add_command(app, invocation, "forget",
                  "Drop the saved HITs and LSIs of a name, and its mappings", run_forget);
  command->add_option("NAME", options->name, "A full name");
  command->add_flag("--all", options->all, "Every name");
}

}  // namespace hipresolve::cli
