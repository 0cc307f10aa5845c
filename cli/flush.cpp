// hipctl flush: makes the daemon, and every program, ask the DNS again.

#include "cli/commands.h"
#include "cli/control_client.h"
#include "cli/output.h"

namespace hipresolve::cli {
namespace {

struct FlushOptions {
  std::optional<std::string> name;
};

ExitCode run_flush(const FlushOptions& options, const Invocation& invocation) {
  const Json reply = call_daemon("Flush", {{"name", options.name ? Json(*options.name) : Json()}});
  if (invocation.json) {
    print_json(reply);
  } else {
    const Json& removed = reply.at("removed");
    fmt::print("Removed {} {} from the cache.\n", text_of(removed),
               removed == 1 ? "name" : "names");
  }
  return ExitCode::kSuccess;
}

}  // namespace

void add_flush(CLI::App& app, Invocation& invocation) {
  auto [command, options] = add_command(
      app, invocation, "flush", "Empty the cache; mappings stay until they expire", run_flush);
  command->add_option("NAME", options->name, "Only this full name and its aliases");
}

}  // namespace hipresolve::cli
