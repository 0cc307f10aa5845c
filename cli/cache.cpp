// hipctl cache: the records that the daemon holds.

#include "cli/commands.h"
#include "cli/control_client.h"
#include "cli/output.h"

namespace hipresolve::cli {
namespace {

ExitCode run_cache(const NoOptions& /*options*/, const Invocation& invocation) {
  const Json entries = list_from_daemon("ListCache", "entries");
  if (invocation.json) {
    print_json({{"entries", entries}});
    return ExitCode::kSuccess;
  }
  std::vector<Row> rows;
  for (const Json& entry : entries) {
    const Json& aliases = entry.at("aliases");
    rows.push_back(
        {text_of(entry.at("name")), text_of(entry.at("type")), text_of(entry.at("ttl")),
         entry.at("authenticated") == true ? "yes" : "no",
         text_of(entry.at("records"), styled(Style::kFaint, text_of(entry.at("status")))) +
             (aliases.empty() ? "" : " (CNAME " + text_of(aliases) + ")")});
  }
  print_table({"NAME", "TYPE", "TTL", "DNSSEC", "ANSWER"}, std::move(rows));
  return ExitCode::kSuccess;
}

}  // namespace

void add_cache(CLI::App& app, Invocation& invocation) {
  add_command(app, invocation, "cache", "List the cached answers", run_cache);
}

}  // namespace hipresolve::cli
