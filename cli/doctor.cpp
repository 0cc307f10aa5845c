// hipctl doctor: finds why HIP lookups do not work, and prints the fix.

#include <dlfcn.h>
#include <net/route.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "cli/commands.h"
#include "cli/control_client.h"
#include "cli/nsswitch.h"
#include "cli/output.h"
#include "posix/files.h"

namespace hipresolve::cli {
namespace {

struct DoctorOptions {
  std::optional<std::string> name;
};

struct Finding {
  std::string check;
  std::string detail;
  std::optional<std::string> fix;  // only for a problem
};

Finding check_module() {
  if (dlopen("libnss_hip.so.2", RTLD_LAZY) == nullptr) {
    return {"module", dlerror(),
            "Install the package libnss-hip, or run ldconfig after cmake --install."};
  }
  return {"module", "libnss_hip.so.2 loads"};
}

Finding check_nsswitch() {
  const Bytes content = read_file("/etc/nsswitch.conf", std::size_t{1} << 20).value_or(Bytes());
  const HostsLine line(as_text(content));
  if (const auto fault = line.fault()) {
    return {"nsswitch", *fault, "In /etc/nsswitch.conf, write: " + line.corrected()};
  }
  return {"nsswitch", "hip is in its place in the hosts line"};
}

bool is_an_answer(const Json& status) {
  return status == "records" || status == "nodata" || status == "nxdomain";
}

Finding check_server(const Json& server) {
  const std::string address = server.at("address");
  const Json& a = server.at("a");
  const Json& hip = server.at("hip");
  if (!is_an_answer(a)) {
    return {"server", fmt::format("{} fails even A queries ({})", address, text_of(a)),
            a == "refused"
                ? "Use a recursive server; or try hipctl doctor NAME, with a name that it serves."
                : "Check the network, and the servers in /etc/resolv.conf or dns.servers."};
  }
  if (!is_an_answer(hip)) {
    return {"server",
            fmt::format("{} answers A queries but not HIP (type 55): {}", address, text_of(hip)),
            "Set dns.servers to a server that passes type 55, such as a local Unbound."};
  }
  if (hip == "nxdomain" && a != "nxdomain") {
    return {"server",
            fmt::format("{} says NXDOMAIN to HIP (type 55) for a name that exists", address),
            "Use another server; until then, set dns.query_order = \"parallel\"."};
  }
  return {"server", address + " answers HIP queries"};
}

Finding check_stacks(const Json& status) {
  const Json& stacks = status.at("stacks");
  for (const Json& stack : stacks) {
    if (stack.at("connected") != true) {
      return {"stack",
              fmt::format("OpenHIP is not running: its LSI {} is on no interface",
                          text_of(stack.at("target"))),
              "Start OpenHIP, or correct lsi in its [[handoff]] entry."};
    }
    if (stack.at("kind") == "openhip" && status.at("listeners").empty()) {
      return {"stack", "OpenHIP needs the DNS listener, which is off",
              "Run: systemctl enable hipresolved-listener.socket && systemctl restart hipresolved"};
    }
  }
  if (stacks.empty()) {
    return {"stack", "no HIP stack is connected, so no program gets a HIT",
            "Add a [[handoff]] entry to the settings, or start a stack that subscribes; "
            "see hipresolved.toml(5)."};
  }
  return {"stack", fmt::format("{} connected", stacks.size())};
}

// The default route does not count: it would carry packets for a HIT out to the internet.
Finding check_route(const Json& status) {
  const bool v1 = status.at("hip_version") == 1;
  const char* prefix = v1 ? "2001:10::/28" : "2001:20::/28";
  std::ifstream routes("/proc/net/ipv6_route");
  for (std::string line; std::getline(routes, line);) {
    std::string destination;
    std::string skipped;
    std::string interface;
    unsigned length = 0;
    unsigned flags = 0;
    std::istringstream fields(line);
    fields >> destination >> std::hex >> length;
    for (int i = 0; i < 6; ++i) {
      fields >> skipped;
    }
    fields >> flags >> interface;
    const bool leads_to_hits =
        destination.starts_with(v1 ? "2001001" : "2001002") ||
        (destination.starts_with("2001000") && length >= 24 && length <= (v1 ? 27 : 26));
    if (leads_to_hits && (flags & (RTF_REJECT | RTF_LOCAL)) == 0) {
      return {"route", fmt::format("HITs are routed to {}", interface)};
    }
  }
  return {
      "route",
      fmt::format("there is no route for {}, so connections to HITs cannot reach a stack", prefix),
      fmt::format("Start the HIP stack, or run: ip -6 route add {} dev ITS-INTERFACE", prefix)};
}

Finding check_dnssec(const Json& status) {
  const Json& servers = status.at("servers");
  const bool trusted = std::any_of(servers.begin(), servers.end(),
                                   [](const Json& server) { return server.at("trusted") == true; });
  if (status.at("dnssec") == "require" && !trusted) {
    return {"dnssec", "DNSSEC is required, but no server's validation is trusted",
            "Run a validating resolver on loopback; or, if the path to the server is secure, add "
            "'options trust-ad' to /etc/resolv.conf."};
  }
  return {"dnssec",
          status.at("dnssec") == "require" ? "required, and a server is trusted" : "not required"};
}

void check_daemon(const DoctorOptions& options, std::vector<Finding>& findings) {
  Json status;
  try {
    status = call_daemon("GetStatus");
  } catch (const CommandError& error) {
    findings.push_back(
        {"daemon", error.what(),
         "Run: systemctl restart hipresolved; if that fails, journalctl -u hipresolved"});
    return;
  }
  findings.push_back(
      {"daemon", fmt::format("hipresolved {} is running", text_of(status.at("version")))});
  const Json probe = call_daemon("ProbeServers", {{"name", options.name.value_or(".")}});
  for (const Json& server : probe.at("servers")) {
    findings.push_back(check_server(server));
  }
  if (probe.at("servers").empty()) {
    findings.push_back({"server", "resolv.conf names no server but the daemon itself or OpenHIP",
                        "Set dns.servers."});
  }
  findings.push_back(check_dnssec(status));
  findings.push_back(check_stacks(status));
  findings.push_back(check_route(status));
}

ExitCode run_doctor(const DoctorOptions& options, const Invocation& invocation) {
  std::vector<Finding> findings{check_module(), check_nsswitch()};
  check_daemon(options, findings);
  Json checks = Json::array();
  std::vector<Row> rows;
  for (const auto& [check, detail, fix] : findings) {
    checks.push_back(
        {{"check", check}, {"ok", !fix}, {"detail", detail}, {"fix", fix ? Json(*fix) : Json()}});
    rows.push_back(
        {fix ? styled(Style::kBad, "PROBLEM") : styled(Style::kGood, "ok"), check, detail});
    if (fix) {
      rows.push_back({"", "", styled(Style::kBold, "Fix: ") + *fix});
    }
  }
  const bool healthy =
      std::ranges::none_of(findings, [](const Finding& each) { return each.fix.has_value(); });
  if (invocation.json) {
    print_json({{"ok", healthy}, {"checks", checks}});
  } else {
    print_rows(rows);
  }
  return healthy ? ExitCode::kSuccess : ExitCode::kFailure;
}

}  // namespace

void add_doctor(CLI::App& app, Invocation& invocation) {
  auto [command, options] = add_command(
      app, invocation, "doctor", "Find why HIP lookups do not work, and print the fix", run_doctor);
  command->add_option("NAME", options->name,
                      "The name to try the servers with (default: the root)");
}

}  // namespace hipresolve::cli
