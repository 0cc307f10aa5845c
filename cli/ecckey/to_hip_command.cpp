// hipctl ecckey to-hip: turns a P-256 or P-384 KEY record into a HIP record.

#include "cli/ecckey/command.h"
#include "cli/ecckey/conversion.h"
#include "cli/ecckey/record_input.h"
#include "cli/record_output.h"

namespace hipresolve::cli {
namespace {

struct EccToHipOptions {
  KeyRecordOptions input;
  std::vector<std::string> servers;
  FormatOptions format;
  bool negate = false;
};

ExitCode run_ecc_to_hip(const EccToHipOptions& options, const Invocation& invocation) {
  const LoadedKeyRecord loaded = load_key_record(options.input);
  const auto at_record = [&](const std::string& cause) {
    return place_prefix(loaded.source.place) + cause;
  };
  const auto key = value_or_exit(ecckey::VerifiedKey::of(loaded.record).map_error(at_record));
  const auto tagged = [&](bool negate) {
    const auto sign = negate ? ecckey::Sign::kNegative : ecckey::Sign::kPositive;
    const HostIdentity identity = value_or_exit(host_identity_of(key, sign).map_error(at_record));
    return TaggedKey{identity, value_or_exit(Hit::derive(identity, HipVersion::kV2))};
  };
  TaggedKey chosen = tagged(options.negate);
  chosen.warnings.push_back(fmt::format(
      "a KEY record loses the key's sign: if the host's HIT is {} and not {}, {} --negate",
      tagged(!options.negate).hit.text(), chosen.hit.text(), options.negate ? "leave out" : "add"));
  print_hip_record(loaded.source.owner, chosen, options.servers, options.format, invocation);
  return ExitCode::kSuccess;
}

}  // namespace

void add_ecckey_to_hip_command(CLI::App& ecckey, Invocation& invocation) {
  const auto [command, options] =
      add_command(ecckey, invocation, "to-hip",
                  "Print the HIP record for a P-256 or P-384 KEY record", run_ecc_to_hip);
  add_key_record_options(*command, options->input);
  command->add_flag("--negate", options->negate, "Take -Y, for a key that the KEY record negated");
  add_rvs_option(*command, options->servers);
  add_format_options(*command, options->format);
  command->footer("Example: hipctl ecckey to-hip old.zone --rvs rvs.example.com");
}

}  // namespace hipresolve::cli
