#include "cli/input_options.h"

#include "cli/keys/key_file.h"
#include "cli/keys/key_strength.h"
#include "cli/zone/numbers.h"
#include "cli/zone/zone_file.h"
#include "cli/zone/zone_text.h"
#include "posix/files.h"

namespace hipresolve::cli {
namespace {

Result<Hit> chosen_hit(const HostIdentity& identity, const KeyOptions& options) {
  const auto version = static_cast<HipVersion>(options.hip_version);
  if (!options.raa || !options.hda) {
    return Hit::derive(identity, version);
  }
  if (version == HipVersion::kV1) {
    return fail("HIPv1 has no hierarchical HITs");
  }
  return Hit::derive_hierarchical(identity, {*options.raa, *options.hda});
}

}  // namespace

std::string input_path(const std::string& argument) {
  return argument == "-" ? "/dev/stdin" : argument;
}

CLI::Validator decimal_number() {
  const auto normalize = [](std::string& text) -> std::string {
    const auto number = zone::parse_number(text, UINT32_MAX);
    if (!number) {
      return fmt::format("'{}' is not a decimal number in range", printable(text));
    }
    text = std::to_string(*number);
    return "";
  };
  return {normalize, ""};
}

void add_key_options(CLI::App& command, KeyOptions& options) {
  command
      .add_option("--key", options.file,
                  "A key or certificate: PEM, DER, SSH, DNSKEY or OpenHIP's XML; - for stdin")
      ->type_name("FILE")
      ->required();
  command.add_option("--identity", options.identity, "Which of the file's keys, by name or number")
      ->type_name("WHICH");
  command.add_option("--hip-version", options.hip_version, "The HIP version of the HIT")
      ->check(CLI::IsMember({1, 2}))
      ->capture_default_str();
  const CLI::Range authority(0, int{Hierarchy::kLargestAuthority});
  CLI::Option* raa = command.add_option(
      "--raa", options.raa, "Ed25519: the Registered Assigning Authority of a hierarchical HIT");
  CLI::Option* hda = command.add_option("--hda", options.hda,
                                        "Ed25519: the HHIT Domain Authority of a hierarchical HIT");
  raa->transform(decimal_number())->check(authority)->needs(hda);
  hda->transform(decimal_number())->check(authority)->needs(raa);
}

TaggedKey load_key(const KeyOptions& options) {
  const auto about_file = [&](const std::string& cause) {
    return fmt::format("{}: {}", printable(options.file), cause);
  };
  const Bytes content = value_or_exit(read_file(input_path(options.file), keys::kLargestKeyFile));
  const auto all = value_or_exit(keys::parse_key_file(content).map_error(about_file));
  const auto stored =
      value_or_exit(keys::choose_identity(all, options.identity).map_error(about_file));
  const HostIdentity identity = value_or_exit(stored.identity.map_error(about_file));

  TaggedKey key{identity, value_or_exit(chosen_hit(identity, options))};
  if (const auto weakness = keys::weakness_of(identity)) {
    key.warnings.push_back(*weakness);
  }
  if (stored.stated_hit && *stored.stated_hit != key.hit) {
    key.warnings.push_back(
        fmt::format("the file gives this key the HIT {}, so OpenHIP will not answer to {}{}",
                    stored.stated_hit->text(), key.hit.text(),
                    stored.stated_hit == Hit::derive(identity, HipVersion::kV1).value_or(Hit())
                        ? " (try --hip-version 1)"
                        : ""));
  }
  return key;
}

CLI::Option* add_zone_options(CLI::App& command, ZoneOptions& options) {
  CLI::Option* file =
      command.add_option("ZONEFILE", options.file, "A zone file or part of one; - for stdin")
          ->type_name("");
  command.add_option("--origin", options.origin, "The zone's name, as the server knows it")
      ->type_name("ZONE")
      ->needs(file);
  return file;
}

zone::Zone load_zone(const ZoneOptions& options) {
  std::optional<DomainName> origin;
  if (!options.origin.empty()) {
    origin = value_or_exit(DomainName::parse(options.origin));
  }
  return value_or_exit(zone::read_zone(options.file, origin, [&](const std::string& path) {
    return zone::read_zone_bytes(path == options.file ? input_path(path) : path);
  }));
}

std::string place_prefix(const zone::Place& place) {
  return place.line == 0 ? "" : fmt::format("{}:{}: ", printable(place.file()), place.line);
}

}  // namespace hipresolve::cli
