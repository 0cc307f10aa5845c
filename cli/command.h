// What every hipctl command has in common: registration, --json, exit codes and failure.
#pragma once

#include <CLI/CLI.hpp>
#include <functional>
#include <memory>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <string>

#include "common/result.h"

namespace hipresolve::cli {

using Json = nlohmann::ordered_json;

enum class ExitCode {
  kSuccess = 0,
  kFailure = 1,  // no such name, bad input, or a check that found errors
  kUsage = 2,
  kNoDaemon = 3,
  kDenied = 4,
  kTemporary = 5,
};

// Ends a command. main() prints the message, as JSON under --json.
class CommandError : public std::runtime_error {
 public:
  explicit CommandError(const std::string& message, ExitCode code = ExitCode::kFailure)
      : std::runtime_error(message), code_(code) {}
  ExitCode code() const { return code_; }

 private:
  ExitCode code_;
};

template <typename T>
T value_or_exit(Result<T> result) {
  if (!result) {
    throw CommandError(result.error());
  }
  return std::move(*result);
}

// Shared by all commands. Options are parsed before any command runs.
struct Invocation {
  bool json = false;
  ExitCode exit_code = ExitCode::kSuccess;
};

// Adds a subcommand that takes --json and calls `run` with its parsed Options.
template <typename Options>
std::pair<CLI::App*, Options*> add_command(CLI::App& parent, Invocation& invocation,
                                           const std::string& name, const std::string& summary,
                                           ExitCode (*run)(const Options&, const Invocation&)) {
  auto options = std::make_shared<Options>();
  CLI::App* command = parent.add_subcommand(name, summary);
  command->add_flag_callback(
      "--json", [&invocation] { invocation.json = true; }, "Print JSON");
  command->callback(
      [options, run, &invocation] { invocation.exit_code = run(*options, invocation); });
  return {command, options.get()};
}

struct NoOptions {};

}  // namespace hipresolve::cli
