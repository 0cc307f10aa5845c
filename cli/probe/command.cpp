#include "cli/probe/command.h"

#include <algorithm>

#include "cli/control_client.h"
#include "cli/output.h"
#include "cli/probe/probe.h"

namespace hipresolve::cli {
namespace {

struct ProbeOptions {
  std::string name;
  bool udp = false;
  std::optional<std::string> from;
  std::optional<int> hip_version;
  double timeout_s = probe::Settings().timeout.count() / 1000;
};

const char* verdict_code(probe::Verdict verdict) {
  switch (verdict) {
    case probe::Verdict::kProved:
      return "proved";
    case probe::Verdict::kWrongKey:
      return "wrong_key";
    case probe::Verdict::kBadSignature:
      return "bad_signature";
    case probe::Verdict::kMalformed:
      return "malformed";
    case probe::Verdict::kSilent:
      return "silent";
    case probe::Verdict::kUnreachable:
      return "unreachable";
    case probe::Verdict::kSkipped:
      return "skipped";
  }
  return "unknown";
}

Json probe_reply_json(const probe::Reply& reply) {
  return {{"address", reply.source.text()},
          {"hit", reply.header.sender.text()},
          {"transport", reply.transport == probe::Transport::kUdp ? "udp" : "ip"},
          {"hip_version", static_cast<int>(reply.header.version)},
          {"time_ms", reply.time.count()}};
}

Json probe_result_json(const probe::LocatorResult& result) {
  const auto& [target, finding, reply] = result;
  Json deviations = Json::array();
  for (const probe::Deviation& deviation : finding.deviations) {
    deviations.push_back({{"code", deviation.code}, {"text", deviation.text}});
  }
  return {{"hit", target.hit.text()},
          {"algorithm", name_of(target.key.algorithm())},
          {"locator", target.locator.text()},
          {"rvs", target.rvs ? Json(*target.rvs) : Json()},
          {"verdict", verdict_code(finding.verdict)},
          {"text", finding.text},
          {"reply", reply ? probe_reply_json(*reply) : Json()},
          {"deviations", deviations}};
}

Json probe_report_json(const Json& name, const probe::Report& report) {
  Json results = Json::array();
  for (const probe::LocatorResult& result : report.results) {
    results.push_back(probe_result_json(result));
  }
  return {{"name", name},
          {"result", report.outcome == probe::Outcome::kProved   ? "proved"
                     : report.outcome == probe::Outcome::kSilent ? "silent"
                                                                 : "contradicted"},
          {"summary", report.summary},
          {"probes", results},
          {"causes", report.causes}};
}

Row probe_row(const probe::LocatorResult& result) {
  const auto& [target, finding, reply] = result;
  const Style style = finding.verdict == probe::Verdict::kProved ? Style::kGood
                      : reply                                    ? Style::kBad
                                                                 : Style::kWarning;
  return {target.locator.text(), target.rvs ? "via " + *target.rvs : "direct",
          reply ? fmt::format("{:.1f} ms", reply->time.count()) : "-",
          reply ? fmt::format("HIPv{}", static_cast<int>(reply->header.version)) : "-",
          styled(style, finding.text)};
}

void print_probed_identity(std::span<const probe::LocatorResult> results) {
  const probe::Target& target = results.front().target;
  fmt::print("{} ({})\n", styled(Style::kBold, target.hit.text()), name_of(target.key.algorithm()));
  std::vector<Row> rows;
  std::vector<probe::Deviation> deviations;
  for (const probe::LocatorResult& result : results) {
    rows.push_back(probe_row(result));
    for (const probe::Deviation& deviation : result.finding.deviations) {
      if (std::ranges::count(deviations, deviation) == 0) {
        deviations.push_back(deviation);
      }
    }
  }
  print_rows(rows, "  ");
  if (!deviations.empty()) {
    fmt::print("  The host departs from the RFCs, as OpenHIP does:\n");
  }
  for (const probe::Deviation& deviation : deviations) {
    fmt::print("  - {}\n", deviation.text);
  }
}

void print_probe_report(const Json& name, const probe::Report& report) {
  for (auto first = report.results.begin(); first != report.results.end();) {
    const auto last = std::find_if(first, report.results.end(), [&](const auto& result) {
      return result.target.hit != first->target.hit;
    });
    print_probed_identity({first, last});
    first = last;
  }
  fmt::print("{}: {}{}\n", text_of(name), report.summary,
             report.causes.empty() ? "" : ". Likely causes:");
  for (const std::string& cause : report.causes) {
    fmt::print("- {}\n", cause);
  }
}

probe::Settings probe_settings(const ProbeOptions& options) {
  // Written so that NaN fails too.
  if (!(options.timeout_s >= 0.1 && options.timeout_s <= 60)) {
    throw CommandError("--timeout takes 0.1 to 60 seconds", ExitCode::kUsage);
  }
  probe::Settings settings{
      .transport = options.udp ? probe::Transport::kUdp : probe::Transport::kIp,
      .timeout = probe::Milliseconds(options.timeout_s * 1000)};
  if (options.from) {
    const auto hit = Hit::parse(*options.from);
    if (!hit) {
      throw CommandError("--from: " + hit.error(), ExitCode::kUsage);
    }
    settings.from = *hit;
  }
  if (options.hip_version) {
    settings.version = static_cast<HipVersion>(*options.hip_version);
  }
  return settings;
}

ExitCode run_probe(const ProbeOptions& options, const Invocation& invocation) {
  const probe::Settings settings = probe_settings(options);
  // Asking for locators hands nothing to a stack, and works without one.
  const Json resolution = call_daemon("Resolve", {{"name", options.name}, {"locators", true}});
  const probe::Report report = probe::probe_identities(resolution, settings);
  const Json& canonical_name = resolution.at("canonical_name");
  const Json& name = canonical_name.is_null() ? resolution.at("name") : canonical_name;
  if (report.outcome == probe::Outcome::kDenied) {
    throw CommandError(report.summary, ExitCode::kDenied);
  }
  if (report.outcome == probe::Outcome::kNothingToProbe) {
    throw CommandError(
        fmt::format("{}: {}", text_of(name), report.summary),
        resolution.at("result") == "try_again" ? ExitCode::kTemporary : ExitCode::kFailure);
  }

  if (invocation.json) {
    print_json(probe_report_json(name, report));
  } else {
    print_probe_report(name, report);
  }
  if (report.outcome == probe::Outcome::kSilent) {
    return ExitCode::kTemporary;
  }
  return report.outcome == probe::Outcome::kProved ? ExitCode::kSuccess : ExitCode::kFailure;
}

}  // namespace

void add_probe(CLI::App& app, Invocation& invocation) {
  auto [command, options] =
      add_command(app, invocation, "probe",
                  "Check that a name's hosts answer with the key in the DNS", run_probe);
  command->add_option("NAME", options->name, "Expanded by the search list, as for a program")
      ->required();
  command->add_flag("--udp", options->udp, "Use UDP port 10500, which needs no privilege");
  command->add_option("--from", options->from, "Send as this HIT, for a host with an allow list")
      ->type_name("HIT");
  command->add_option("--hip-version", options->hip_version, "Try only this one, not 2 and then 1")
      ->check(CLI::IsMember({1, 2}));
  command->add_option("--timeout", options->timeout_s, "How long to wait for answers")
      ->type_name("SECONDS")
      ->capture_default_str();
}

}  // namespace hipresolve::cli
