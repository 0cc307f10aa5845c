// hipctl monitor: lookups and mapping changes as they happen.

#include <cstdio>
#include <ctime>

#include "cli/commands.h"
#include "cli/control_client.h"
#include "cli/output.h"

namespace hipresolve::cli {
namespace {

std::string time_of_day() {
  const std::time_t now = std::time(nullptr);
  std::tm local{};
  std::array<char, 16> text{};
  std::strftime(text.data(), text.size(), "%T", localtime_r(&now, &local));
  return text.data();
}

std::string describe_event(const Json& event) {
  if (event.contains("lookup")) {
    const Json& lookup = event.at("lookup");
    const Json& user = lookup.at("uid");
    return fmt::format("{}: {} ({}, {}, {:.1f} ms)", text_of(lookup.at("name")),
                       text_of(lookup.at("addresses"), text_of(lookup.at("result"))),
                       user.is_null() ? "DNS listener" : "uid " + text_of(user),
                       text_of(lookup.at("source")), lookup.at("elapsed_ms").get<double>());
  }
  if (!event.contains("mapping")) {
    return "watching lookups and mappings; end with Ctrl-C";
  }
  const Json& mapping = event.at("mapping");
  std::string text = fmt::format("{}: {}", text_of(mapping.at("name")), text_of(mapping.at("hit")));
  for (const Json& locator : mapping.at("locators")) {
    text += ", " + describe_locator(locator);
  }
  return text;
}

ExitCode run_monitor(const NoOptions& /*options*/, const Invocation& invocation) {
  stream_from_daemon("Monitor", true, [&](const Json& event) {
    if (invocation.json) {
      print_json_line(event);
    } else {
      fmt::print("{}  {:7}  {}\n", styled(Style::kFaint, time_of_day()), text_of(event.at("event")),
                 describe_event(event));
    }
    std::fflush(stdout);
  });
  return ExitCode::kSuccess;
}

}  // namespace

void add_monitor(CLI::App& app, Invocation& invocation) {
  add_command(app, invocation, "monitor", "Follow lookups and mapping changes, one to a line",
              run_monitor);
}

}  // namespace hipresolve::cli
