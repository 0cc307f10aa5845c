// hipctl hit: prints a key's HIT and LSI.

#include "cli/commands.h"
#include "cli/output.h"
#include "cli/record_output.h"
#include "common/lsi_prefix.h"

namespace hipresolve::cli {
namespace {

struct HitOptions {
  KeyOptions key;
  std::string lsi_prefix = "1.0.0.0/8";
};

ExitCode run_hit(const HitOptions& options, const Invocation& invocation) {
  const LsiPrefix prefix = value_or_exit(LsiPrefix::parse(options.lsi_prefix));
  const TaggedKey key = load_key(options.key);
  const auto lsi = prefix.lsi_for(key.hit);
  print_warnings(key.warnings);
  if (invocation.json) {
    Json json = key_json(key);
    json["lsi"] = lsi ? Json(lsi->text()) : Json();
    json["hip_version"] = options.key.hip_version;
    print_json(json);
  } else {
    print_rows({{"HIT", key.hit.text()},
                {"LSI", lsi ? lsi->text() : "none: it would be the first or last of the prefix"}});
  }
  return ExitCode::kSuccess;
}

}  // namespace

void add_hit(CLI::App& app, Invocation& invocation) {
  const auto [command, options] =
      add_command(app, invocation, "hit", "Print a key's HIT and LSI", run_hit);
  add_key_options(*command, options->key);
  command->add_option("--lsi-prefix", options->lsi_prefix, "The range that LSIs come from")
      ->type_name("PREFIX")
      ->capture_default_str();
  command->footer("Example: hipctl hit --key host.pem");
}

}  // namespace hipresolve::cli
