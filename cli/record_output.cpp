#include "cli/record_output.h"

#include "cli/output.h"
#include "cli/zone/numbers.h"
#include "common/reverse_name.h"

namespace hipresolve::cli {
namespace {

zone::RecordFormat record_format_named(std::string_view name) {
  if (name == "generic") {
    return zone::RecordFormat::kGeneric;
  }
  return name == "nsupdate" ? zone::RecordFormat::kNsupdate : zone::RecordFormat::kZone;
}

CLI::Validator ttl_in_seconds() {
  const auto normalize = [](std::string& text) -> std::string {
    const auto seconds = zone::parse_period(text);
    if (!seconds || *seconds > zone::kLargestTtl) {
      return fmt::format("'{}' is not a time such as 300, 5m or 1h30m, of up to {} seconds",
                         printable(text), zone::kLargestTtl);
    }
    text = std::to_string(*seconds);
    return "";
  };
  return {normalize, ""};
}

void warn_if_bare(const DomainName& name, TaggedKey& key) {
  if (name.parent().is_root()) {
    key.warnings.push_back(fmt::format(
        "names are absolute, so '{}' is a top-level domain: give the full name", name.text()));
  }
}

}  // namespace

void add_format_options(CLI::App& command, FormatOptions& options) {
  command
      .add_option("--format", options.format,
                  "zone for BIND; generic for NSD and hosted DNS; nsupdate for a dynamic update")
      ->check(CLI::IsMember({"zone", "generic", "nsupdate"}))
      ->capture_default_str();
  command.add_option("--ttl", options.ttl, "The record's time to live: seconds, or such as 1h30m")
      ->type_name("TIME")
      ->transform(ttl_in_seconds())
      ->capture_default_str();
}

void add_rvs_option(CLI::App& command, std::vector<std::string>& servers) {
  command.add_option("--rvs", servers, "A rendezvous server; repeat in order of preference")
      ->type_name("NAME")
      ->allow_extra_args(false);
}

void print_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) {
    fmt::print(stderr, "hipctl: warning: {}\n", warning);
  }
}

Json key_json(const TaggedKey& key) {
  return {{"hit", key.hit.text()},
          {"algorithm", name_of(key.identity.algorithm())},
          {"bits", key.identity.bits()},
          {"host_identity", to_base64(key.identity.key())},
          {"warnings", key.warnings}};
}

void print_record(const DomainName& owner, RecordType type, const Bytes& rdata,
                  const FormatOptions& options, const Json& details, const Invocation& invocation) {
  const std::string text =
      zone::format_record({owner, type, options.ttl, rdata}, record_format_named(options.format));
  if (!invocation.json) {
    fmt::print("{}\n", text);
    return;
  }
  Json json{{"name", owner.text()},
            {"ttl", options.ttl},
            {"type", static_cast<int>(type)},
            {"rdata", to_hex(rdata)},
            {"text", text}};
  json.update(details);
  print_json(json);
}

void print_hip_record(const DomainName& owner, TaggedKey key,
                      const std::vector<std::string>& servers, const FormatOptions& options,
                      const Invocation& invocation) {
  warn_if_bare(owner, key);
  const ByteView public_key = key.identity.key();
  HipRecord record{key.identity.algorithm(), Bytes(key.hit.bytes().begin(), key.hit.bytes().end()),
                   Bytes(public_key.begin(), public_key.end())};
  Json server_names = Json::array();
  for (const std::string& text : servers) {
    const DomainName server = value_or_exit(zone::parse_host_name(text, "--rvs"));
    warn_if_bare(server, key);
    record.rendezvous_servers.push_back(server);
    server_names.push_back(server.text());
  }
  const Bytes rdata = value_or_exit(record.encode());

  Json details = key_json(key);
  details["rvs"] = server_names;
  print_warnings(key.warnings);
  print_record(owner, RecordType::kHip, rdata, options, details, invocation);
}

void print_ptr_record(const DomainName& host, TaggedKey key, const FormatOptions& options,
                      const Invocation& invocation) {
  if (!host.is_host_name()) {
    throw CommandError("a PTR record names one host, so NAME cannot be a wildcard");
  }
  warn_if_bare(host, key);
  Json details = key_json(key);
  details["target"] = host.text();
  print_warnings(key.warnings);
  print_record(reverse_name_of(key.hit.address()), RecordType::kPtr,
               Bytes(host.wire().begin(), host.wire().end()), options, details, invocation);
}

}  // namespace hipresolve::cli
