// hipctl check: finds the faults in the HIP records of a zone file or of a live name.

#include "cli/commands.h"
#include "cli/input_options.h"
#include "cli/output.h"
#include "cli/zone/live_check.h"
#include "cli/zone/zone_check.h"

namespace hipresolve::cli {
namespace {

using zone::Severity;

struct CheckOptions {
  ZoneOptions zone;
  std::string name;
  std::vector<std::string> servers;
  bool strict = false;
};

zone::Report check_name_in_dns(const CheckOptions& options) {
  const DomainName name = value_or_exit(zone::parse_host_name(options.name, "--name"));
  std::vector<Endpoint> servers;
  servers.reserve(options.servers.size());
  for (const std::string& server : options.servers) {
    servers.push_back(value_or_exit(Endpoint::parse(server)));
  }
  zone::DnsClient dns = servers.empty() ? value_or_exit(zone::DnsClient::from_resolv_conf())
                                        : zone::DnsClient(servers);
  auto report = zone::check_live_name(name, dns);
  if (!report) {
    throw CommandError(report.error(), ExitCode::kTemporary);
  }
  return std::move(*report);
}

std::pair<const char*, Style> look_of(Severity severity) {
  if (severity == Severity::kError) {
    return {"error", Style::kBad};
  }
  return severity == Severity::kWarning ? std::pair("warning", Style::kWarning)
                                        : std::pair("note", Style::kFaint);
}

Json json_at(const zone::Place& place, const std::string& name) {
  return {{"file", place.line == 0 ? Json() : Json(std::string(place.file()))},
          {"line", place.line == 0 ? Json() : Json(place.line)},
          {"name", name.empty() ? Json() : Json(name)}};
}

std::vector<std::string> texts_of(const std::vector<DomainName>& names) {
  std::vector<std::string> texts;
  texts.reserve(names.size());
  for (const DomainName& name : names) {
    texts.push_back(name.text());
  }
  return texts;
}

void print_report_as_json(const zone::Report& report, bool passed) {
  Json records = Json::array();
  for (const zone::CheckedRecord& record : report.records) {
    Json& json = records.emplace_back(json_at(record.place, record.name.text()));
    json["algorithm"] = name_of(record.algorithm);
    json["hit"] = record.hit.text();
    json["ttl"] = record.ttl;
    json["rvs"] = texts_of(record.rendezvous_servers);
    json["ptr"] = texts_of(record.ptr_names);
  }
  Json findings = Json::array();
  for (const zone::Finding& finding : report.findings) {
    Json& json = findings.emplace_back(json_at(finding.place, finding.name));
    json["severity"] = look_of(finding.severity).first;
    json["code"] = finding.code;
    json["message"] = finding.message;
  }
  print_json({{"ok", passed},
              {"errors", report.count(Severity::kError)},
              {"warnings", report.count(Severity::kWarning)},
              {"records", std::move(records)},
              {"findings", findings}});
}

void print_report_as_text(const zone::Report& report) {
  for (const zone::CheckedRecord& record : report.records) {
    fmt::print("{} {} {}\n", record.name.text(), name_of(record.algorithm), record.hit.text());
    for (const DomainName& name : record.ptr_names) {
      fmt::print("{} PTR {}\n", record.hit.text(), name.text());
    }
  }
  for (const zone::Finding& finding : report.findings) {
    const auto [label, style] = look_of(finding.severity);
    fmt::print("{}{}: {}{}{}\n", place_prefix(finding.place), styled(style, label), finding.name,
               finding.name.empty() ? "" : ": ", finding.message);
  }
  const auto counted = [](std::size_t count, const char* noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
  };
  fmt::print("{} checked: {}, {}\n", counted(report.records.size(), "HIP key"),
             counted(report.count(Severity::kError), "error"),
             counted(report.count(Severity::kWarning), "warning"));
}

ExitCode run_check(const CheckOptions& options, const Invocation& invocation) {
  if (options.zone.file.empty() && options.name.empty()) {
    throw CommandError("give a zone file or --name NAME", ExitCode::kUsage);
  }
  const zone::Report report =
      options.name.empty() ? zone::check_zone(load_zone(options.zone)) : check_name_in_dns(options);
  const bool passed = report.count(Severity::kError) == 0 &&
                      (!options.strict || report.count(Severity::kWarning) == 0);
  if (invocation.json) {
    print_report_as_json(report, passed);
  } else {
    print_report_as_text(report);
  }
  return passed ? ExitCode::kSuccess : ExitCode::kFailure;
}

}  // namespace

void add_check(CLI::App& app, Invocation& invocation) {
  const auto [command, options] = add_command(
      app, invocation, "check", "Check the HIP records of a zone file or a live name", run_check);
  CLI::Option* file = add_zone_options(*command, options->zone);
  CLI::Option* name =
      command->add_option("--name", options->name, "Check this full name in DNS, not a file")
          ->type_name("NAME")
          ->excludes(file);
  command->add_option("--server", options->servers, "Ask here, not the servers of resolv.conf")
      ->type_name("ADDRESS[:PORT]")
      ->allow_extra_args(false)
      ->needs(name);
  command->add_flag("--strict", options->strict, "Fail on warnings too");
  command->footer(
      "Exits with 1 if there are errors, and with 5 if DNS gives no answer.\n"
      "Examples: hipctl check example.com.zone\n"
      "          hipctl check --name www.example.com");
}

}  // namespace hipresolve::cli
