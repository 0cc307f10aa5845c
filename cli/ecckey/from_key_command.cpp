// hipctl ecckey from-key: prints the KEY record for an EC key in PEM or DER.

#include "cli/ecckey/command.h"
#include "cli/ecckey/conversion.h"
#include "cli/ecckey/record_input.h"
#include "cli/keys/key_decoding.h"
#include "cli/keys/key_file.h"
#include "cli/record_output.h"
#include "posix/files.h"

namespace hipresolve::cli {
namespace {

struct EccFromKeyOptions {
  std::string name;
  std::string file;
  FormatOptions format;
  bool allow_small_order = false;
};

Result<ecckey::Conversion> convert_only_key(const std::vector<OpenSslKey>& keys) {
  if (keys.size() > 1) {
    return fail("the file has {} different keys, and one is needed", keys.size());
  }
  return ecckey::convert_key(*keys.front());
}

std::vector<std::string> sign_warnings(const ecckey::Conversion& conversion) {
  std::vector<std::string> warnings;
  if (conversion.negates_key) {
    std::string warning = "the draft's positive rule negates this key: readers will get -Y";
    const auto own = host_identity_of(conversion.as_read, ecckey::Sign::kNegative);
    const auto read = host_identity_of(conversion.as_read, ecckey::Sign::kPositive);
    if (own && read) {
      warning +=
          fmt::format(", whose HIT is {}, not {}", Hit::derive(*read, HipVersion::kV2)->text(),
                      Hit::derive(*own, HipVersion::kV2)->text());
    }
    warnings.push_back(warning);
  }
  if (conversion.negates_generator) {
    warnings.emplace_back("the draft's positive rule negates the generator: readers will get -G");
  }
  // Y = X * G stays true if both points are negated.
  if (conversion.negates_key != conversion.negates_generator) {
    warnings.back() += "; the record's private key is Q minus the file's";
  }
  return warnings;
}

ExitCode run_ecc_from_key(const EccFromKeyOptions& options, const Invocation& invocation) {
  const DomainName owner = value_or_exit(DomainName::parse(options.name));
  const Bytes content = value_or_exit(read_file(input_path(options.file), keys::kLargestKeyFile));
  const ecckey::Conversion conversion = value_or_exit(
      keys::decode_keys(content).and_then(convert_only_key).map_error([&](const auto& cause) {
        return fmt::format("{}: {}", printable(options.file), cause);
      }));
  value_or_exit(require_large_order(conversion.as_read, options.allow_small_order));
  const std::vector<std::string> warnings = sign_warnings(conversion);
  print_warnings(warnings);
  print_record(owner, RecordType::kKey, value_or_exit(conversion.record.encode()), options.format,
               {{"key_negated", conversion.negates_key},
                {"generator_negated", conversion.negates_generator},
                {"warnings", warnings}},
               invocation);
  return ExitCode::kSuccess;
}

}  // namespace

void add_ecckey_from_key_command(CLI::App& ecckey, Invocation& invocation) {
  const auto [command, options] = add_command(
      ecckey, invocation, "from-key", "Print the KEY record for an EC key", run_ecc_from_key);
  command->add_option("NAME", options->name, "The record's full name")->type_name("")->required();
  command->add_option("--key", options->file, "A key or certificate, PEM or DER; - for stdin")
      ->type_name("FILE")
      ->required();
  add_format_options(*command, options->format);
  add_small_order_flag(*command, options->allow_small_order);
  command->footer("Example: hipctl ecckey from-key old.example.com --key host.pem");
}

}  // namespace hipresolve::cli
