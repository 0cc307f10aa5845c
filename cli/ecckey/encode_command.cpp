// hipctl ecckey encode: makes a KEY record, in any of the draft's forms, from its parameters.

#include "cli/ecckey/command.h"
#include "cli/ecckey/parameters_json.h"
#include "cli/ecckey/record_input.h"
#include "cli/record_output.h"
#include "posix/files.h"

namespace hipresolve::cli {
namespace {

struct EccEncodeOptions {
  std::string name;
  std::string file;
  FormatOptions format;
  bool allow_small_order = false;
};

Json read_parameter_file(const std::string& file) {
  constexpr std::size_t kLargestFile = 65536;
  constexpr int kDeepestNesting = 8;
  const std::string text = value_or_exit(read_text_file(input_path(file), kLargestFile));
  try {
    return Json::parse(text, [&](int depth, Json::parse_event_t, const Json&) {
      if (depth > kDeepestNesting) {
        throw CommandError(printable(file) + ": the JSON is nested too deeply");
      }
      return true;
    });
  } catch (const Json::parse_error& error) {
    // The library's own message quotes the input, which might be a private key.
    const auto line = std::ranges::count(text.substr(0, error.byte - 1), '\n') + 1;
    throw CommandError(
        fmt::format("{}:{}: this is not plain JSON in UTF-8 (no comments or trailing commas)",
                    printable(file), line));
  } catch (const Json::out_of_range&) {
    throw CommandError(printable(file) + ": a number is too large for JSON: put it in quotes");
  }
}

ExitCode run_ecc_encode(const EccEncodeOptions& options, const Invocation& invocation) {
  const DomainName owner = value_or_exit(DomainName::parse(options.name));
  const ecckey::KeyRecord record = key_record_from_json(read_parameter_file(options.file));
  const Bytes rdata = value_or_exit(record.encode());
  std::vector<std::string> warnings;
  const auto key = ecckey::VerifiedKey::of(record);
  if (record.predefined_set) {
    warnings.push_back("not verified: " + key.error());
  } else {
    value_or_exit(require_large_order(value_or_exit(key), options.allow_small_order));
  }
  print_warnings(warnings);
  print_record(owner, RecordType::kKey, rdata, options.format, {{"warnings", warnings}},
               invocation);
  return ExitCode::kSuccess;
}

}  // namespace

void add_ecckey_encode_command(CLI::App& ecckey, Invocation& invocation) {
  const auto [command, options] = add_command(
      ecckey, invocation, "encode", "Verify parameters and print their KEY record", run_ecc_encode);
  command->add_option("NAME", options->name, "The record's full name")->type_name("")->required();
  command->add_option("FILE", options->file, "JSON, as 'decode --json' prints it; - for stdin")
      ->type_name("")
      ->required();
  add_format_options(*command, options->format);
  add_small_order_flag(*command, options->allow_small_order);
  command->footer("Example: hipctl ecckey encode old.example.com parameters.json");
}

}  // namespace hipresolve::cli
