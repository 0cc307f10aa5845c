// hipctl keygen: makes a host's private key.

#include "cli/commands.h"
#include "cli/keys/key_generation.h"
#include "cli/keys/openssl_key.h"
#include "cli/output.h"
#include "cli/record_output.h"

namespace hipresolve::cli {
namespace {

struct KeygenOptions {
  std::string file;
  std::string type = "rsa";
  std::optional<unsigned> bits;
};

KeyAlgorithm key_algorithm_named(std::string_view type) {
  if (type == "ecdsa") {
    return KeyAlgorithm::kEcdsa;
  }
  return type == "ed25519" ? KeyAlgorithm::kEdDsa : KeyAlgorithm::kRsa;
}

ExitCode run_keygen(const KeygenOptions& options, const Invocation& invocation) {
  if (options.file == "-") {
    throw CommandError("a private key is never printed: name a file", ExitCode::kUsage);
  }
  const auto key = keys::generate_key(key_algorithm_named(options.type), options.bits);
  if (!key) {
    throw CommandError(key.error(), ExitCode::kUsage);
  }
  const HostIdentity identity = value_or_exit(keys::identity_of(**key));
  const Hit hit = value_or_exit(Hit::derive(identity, HipVersion::kV2));
  if (const auto written = keys::write_private_key(options.file, **key); !written) {
    throw CommandError(written.error());
  }
  if (invocation.json) {
    Json json{{"file", options.file}};
    json.update(key_json({identity, hit}));
    print_json(json);
  } else {
    print_rows({{"File", printable(options.file)},
                {"Key", fmt::format("{}, {} bits", name_of(identity.algorithm()), identity.bits())},
                {"HIT", hit.text()}});
  }
  return ExitCode::kSuccess;
}

}  // namespace

void add_keygen(CLI::App& app, Invocation& invocation) {
  const auto [command, options] =
      add_command(app, invocation, "keygen", "Make a private key for a host", run_keygen);
  command
      ->add_option("FILE", options->file, "Where the key goes: PEM, mode 0600, never overwritten")
      ->type_name("")
      ->required();
  command->add_option("--type", options->type, "The algorithm; every HIP stack takes RSA")
      ->transform(CLI::IsMember({"rsa", "ecdsa", "ed25519"}, CLI::ignore_case))
      ->capture_default_str();
  command
      ->add_option("--bits", options->bits,
                   "RSA: 2048 to 8192, by default 3072. ECDSA: 256 (the default) or 384")
      ->transform(decimal_number());
  command->footer("Example: hipctl keygen host.pem --type ecdsa");
}

}  // namespace hipresolve::cli
