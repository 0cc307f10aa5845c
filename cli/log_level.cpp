// hipctl log-level: shows or sets how much the daemon logs.

#include "cli/commands.h"
#include "cli/control_client.h"
#include "cli/output.h"

namespace hipresolve::cli {
namespace {

struct LogLevelOptions {
  std::optional<std::string> level;
};

ExitCode run_log_level(const LogLevelOptions& options, const Invocation& invocation) {
  const Json reply = options.level ? call_daemon("SetLogLevel", {{"level", *options.level}})
                                   : call_daemon("GetLogLevel");
  if (invocation.json) {
    print_json(reply);
  } else {
    fmt::print("{}\n", text_of(reply.at("level")));
  }
  return ExitCode::kSuccess;
}

}  // namespace

void add_log_level(CLI::App& app, Invocation& invocation) {
  auto [command, options] =
      add_command(app, invocation, "log-level",
                  "Show the log level, or set it until the next reload", run_log_level);
  command->add_option("LEVEL", options->level, "Only debug logs the names that users look up")
      ->check(CLI::IsMember({"debug", "info", "warning", "error"}));
}

}  // namespace hipresolve::cli
