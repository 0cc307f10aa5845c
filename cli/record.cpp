// hipctl record: prints the HIP record that publishes a key, or the PTR record for its HIT.

#include "cli/commands.h"
#include "cli/record_output.h"

namespace hipresolve::cli {
namespace {

struct RecordOptions {
  std::string name;
  KeyOptions key;
  std::vector<std::string> servers;
  FormatOptions format;
  bool ptr = false;
};

ExitCode run_record(const RecordOptions& options, const Invocation& invocation) {
  const DomainName owner = value_or_exit(zone::parse_host_name(options.name, "NAME"));
  if (options.ptr) {
    print_ptr_record(owner, load_key(options.key), options.format, invocation);
  } else {
    print_hip_record(owner, load_key(options.key), options.servers, options.format, invocation);
  }
  return ExitCode::kSuccess;
}

}  // namespace

void add_record(CLI::App& app, Invocation& invocation) {
  const auto [command, options] =
      add_command(app, invocation, "record", "Print the HIP record for a key", run_record);
  command->add_option("NAME", options->name, "The host's full name")->type_name("")->required();
  add_key_options(*command, options->key);
  add_rvs_option(*command, options->servers);
  command->add_flag("--ptr", options->ptr, "Print the HIT's PTR record instead, for ip6.arpa")
      ->excludes("--rvs");
  add_format_options(*command, options->format);
  command->footer("Example: hipctl record www.example.com --key host.pem --rvs rvs.example.com");
}

}  // namespace hipresolve::cli
