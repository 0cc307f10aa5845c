// hipctl mappings: what the HIP stacks have been told.

#include "cli/commands.h"
#include "cli/control_client.h"
#include "cli/output.h"

namespace hipresolve::cli {
namespace {

struct MappingsOptions {
  std::optional<std::string> address;
};

ExitCode run_mappings(const MappingsOptions& options, const Invocation& invocation) {
  const Json mappings =
      options.address
          ? Json::array(
                {call_daemon("LookupMapping", {{"address", *options.address}}).at("mapping")})
          : list_from_daemon("ListMappings", "mappings");
  if (invocation.json) {
    print_json({{"mappings", mappings}});
    return ExitCode::kSuccess;
  }
  std::vector<Row> rows;
  for (const Json& mapping : mappings) {
    Row row{text_of(mapping.at("name")),           text_of(mapping.at("hit")),
            text_of(mapping.value("lsi", Json())), text_of(mapping.at("algorithm")),
            text_of(mapping.at("expires_at")),     describe_hand_off(mapping)};
    for (const Json& locator : mapping.at("locators")) {
      rows.push_back(std::exchange(row, Row(row.size())));
      rows.back().push_back(describe_locator(locator));
    }
  }
  print_table({"NAME", "HIT", "LSI", "KEY", "EXPIRES", "HAND-OFF", "LOCATORS"}, std::move(rows));
  for (const Json& mapping : mappings) {
    for (const Json& objection : mapping.at("objections")) {
      fmt::print("{}: {}\n", text_of(mapping.at("name")),
                 styled(Style::kWarning, text_of(objection)));
    }
  }
  return ExitCode::kSuccess;
}

}  // namespace

void add_mappings(CLI::App& app, Invocation& invocation) {
  auto [command, options] = add_command(app, invocation, "mappings",
                                        "List the mappings handed to HIP stacks", run_mappings);
  command->add_option("ADDRESS", options->address,
                      "Only the mapping of this HIT or LSI, fetched anew if need be");
}

}  // namespace hipresolve::cli
