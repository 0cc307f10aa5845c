// hipctl ecckey decode: shows what a KEY record holds, and verifies it.

#include "cli/ecckey/command.h"
#include "cli/ecckey/conversion.h"
#include "cli/ecckey/parameters_json.h"
#include "cli/ecckey/record_input.h"
#include "cli/output.h"

namespace hipresolve::cli {
namespace {

struct EccDecodeOptions {
  KeyRecordOptions input;
  bool allow_small_order = false;
};

Json curve_json(const ecckey::VerifiedKey& key) {
  using ecckey::hex_text;
  const auto name = curve_name_of(key);
  Json json{{"name", name ? Json(*name) : Json()},
            {"field", key.field.text()},
            {"equation", text_of(key.equation)},
            {"a", hex_text(key.a)},
            {"b", hex_text(key.b)}};
  if (key.equation == ecckey::Equation::kBinaryAlternate) {
    json["c"] = hex_text(key.c);
  }
  json.update({{"q", hex_text(key.q)},
               {"g_w", hex_text(key.g.w)},
               {"g_z", hex_text(key.g.z)},
               {"y_w", hex_text(key.y.w)},
               {"y_z", hex_text(key.y.z)}});
  return json;
}

void print_members(const char* heading, const Json& object) {
  std::vector<Row> rows;
  for (const auto& item : object.items()) {
    const Json& value = item.value();
    if (!value.is_null()) {
      rows.push_back({item.key(), value.is_string() ? value.get<std::string>() : value.dump()});
    }
  }
  fmt::print("{}\n", styled(Style::kBold, heading));
  print_rows(rows, "  ");
}

ExitCode run_ecc_decode(const EccDecodeOptions& options, const Invocation& invocation) {
  const auto [source, record] = load_key_record(options.input);
  const auto key = ecckey::VerifiedKey::of(record).and_then([&](const auto& verified) {
    return require_large_order(verified, options.allow_small_order);
  });
  // A predefined set is well-formed. It only cannot be verified.
  const bool is_faulty = !key && !record.predefined_set;

  Json json{{"name", source.owner.text()}, {"ttl", source.ttl}};
  json.update(key_record_json(record));
  json["verified"] = key.has_value();
  json["curve"] = key ? curve_json(*key) : Json();
  if (!key) {
    json[is_faulty ? "error" : "note"] = key.error();
  }
  if (invocation.json) {
    print_json(json);
  } else {
    fmt::print("{} KEY, flags {}, protocol {}\n", source.owner.text(), record.flags,
               record.protocol);
    print_members("Parameters", json["parameters"]);
    if (key) {
      print_members("Curve", json["curve"]);
      fmt::print("{}: G and Y lie on the curve and have order Q\n",
                 styled(Style::kGood, "verified"));
    } else if (!is_faulty) {
      fmt::print("{}: {}\n", styled(Style::kWarning, "not verified"), key.error());
    }
  }
  if (is_faulty) {
    std::fflush(stdout);
    fmt::print(stderr, "hipctl: {}{}\n", place_prefix(source.place), key.error());
  }
  return is_faulty ? ExitCode::kFailure : ExitCode::kSuccess;
}

}  // namespace

void add_ecckey_decode_command(CLI::App& ecckey, Invocation& invocation) {
  const auto [command, options] =
      add_command(ecckey, invocation, "decode", "Show and verify a KEY record", run_ecc_decode);
  add_key_record_options(*command, options->input);
  add_small_order_flag(*command, options->allow_small_order);
  command->footer(fmt::format(
      "Fields may have up to {} bits.\nExample: dig +noall +answer KEY old.example.com | hipctl "
      "ecckey decode -",
      ecckey::kLargestFieldBits));
}

}  // namespace hipresolve::cli
