#include "cli/probe/probe.h"

#include <algorithm>
#include <stdexcept>

#include "cli/probe/hip_socket.h"

namespace hipresolve::probe {
namespace {

using nlohmann::ordered_json;
using Results = std::vector<LocatorResult>;

template <typename T>
T from_daemon(Result<T> value) {
  if (!value) {
    throw std::runtime_error("the daemon's reply cannot be used: " + value.error());
  }
  return std::move(*value);
}

Result<HostIdentity> key_in(const ordered_json& mapping) {
  const auto key = from_base64(mapping.at("host_identity").get<std::string>());
  const auto name = mapping.at("algorithm").get<std::string>();
  for (const KeyAlgorithm algorithm :
       {KeyAlgorithm::kDsa, KeyAlgorithm::kRsa, KeyAlgorithm::kEcdsa, KeyAlgorithm::kEdDsa}) {
    if (key && name == name_of(algorithm)) {
      return HostIdentity::check(algorithm, *key);
    }
  }
  return fail("a key is of an unknown kind");
}

std::vector<Target> targets_in(const ordered_json& resolution) {
  std::vector<Target> targets;
  for (const ordered_json& identity : resolution.at("identities")) {
    const ordered_json& mapping = identity.at("mapping");
    if (mapping.at("host_identity").is_null()) {
      continue;  // opportunistic: there is no key to prove
    }
    const Hit hit = from_daemon(Hit::parse(mapping.at("hit").get<std::string>()));
    const HostIdentity key = from_daemon(key_in(mapping));
    for (const ordered_json& locator : mapping.at("locators")) {
      const ordered_json& rvs = locator.at("rvs");
      targets.push_back({hit, key,
                         from_daemon(IpAddress::parse(locator.at("address").get<std::string>())),
                         rvs.is_null() ? std::nullopt : std::optional(rvs.get<std::string>())});
    }
  }
  return targets;
}

bool any_is(const Results& results, Verdict verdict) {
  return std::ranges::any_of(
      results, [&](const LocatorResult& result) { return result.finding.verdict == verdict; });
}

std::vector<std::string> causes_of_silence(const Exchanged& exchanged, const Settings& settings) {
  const Results& results = exchanged.results;
  if (!any_is(results, Verdict::kSilent)) {
    return {};  // each line names its own cause
  }
  const bool relayed = std::ranges::any_of(results, [](const LocatorResult& result) {
    return result.finding.verdict == Verdict::kSilent && result.target.rvs;
  });
  std::vector<std::string> causes;
  if (relayed && exchanged.hip_port_taken) {
    causes.emplace_back("the answer went to UDP port 10500, which is in use here: run as root");
  }
  causes.emplace_back("the host is down, or its HIP stack is not running");
  causes.emplace_back("the host has another key than its record: compare `hipctl hit` there");
  causes.push_back(settings.from
                       ? fmt::format("the host does not allow the HIT {}", settings.from->text())
                       : "the host answers only HITs that it knows: give one with --from");
  causes.emplace_back(settings.transport == Transport::kUdp
                          ? "a firewall drops UDP port 10500, or the stack has no UDP: omit --udp"
                          : "a firewall or a NAT drops protocol 139: try --udp");
  if (relayed) {
    causes.emplace_back("the host is not registered with its rendezvous server");
  }
  if (settings.version) {
    causes.emplace_back("the host speaks the other version: omit --hip-version");
  }
  return causes;
}

}  // namespace

Report probe_identities(const ordered_json& resolution, const Settings& settings) {
  const std::vector<Target> targets = targets_in(resolution);
  if (targets.empty()) {
    return {Outcome::kNothingToProbe, "there is no HIP identity with a locator to probe: " +
                                          resolution.at("reason").get<std::string>()};
  }
  if (settings.transport == Transport::kIp && !may_open_raw_sockets()) {
    return {Outcome::kDenied,
            "protocol 139 takes a raw socket: run as root, or use `hipctl probe --udp`"};
  }

  const Exchanged exchanged = exchange_with(targets, settings);
  const Results& results = exchanged.results;
  if (any_is(results, Verdict::kWrongKey) || any_is(results, Verdict::kBadSignature) ||
      any_is(results, Verdict::kMalformed)) {
    return {Outcome::kContradicted, "an answer does not match the key in the DNS", results};
  }
  if (!any_is(results, Verdict::kProved)) {
    return {Outcome::kSilent, "no locator answered", results,
            causes_of_silence(exchanged, settings)};
  }
  const bool under_its_hit = std::ranges::any_of(results, [](const LocatorResult& result) {
    return result.reply && result.reply->header.sender == result.target.hit;
  });
  return {Outcome::kProved,
          under_its_hit ? "the host has the key in the DNS"
                        : "the host has the key in the DNS, but not the HIT that programs get",
          results};
}

std::string line_of(const LocatorResult& result) {
  const auto& [target, finding, reply] = result;
  std::string line = fmt::format("{}{}: {}", target.locator.text(),
                                 target.rvs ? " via " + *target.rvs : "", finding.text);
  if (reply) {
    line += fmt::format(" (HIPv{}, {:.1f} ms)", static_cast<int>(reply->header.version),
                        reply->time.count());
  }
  return line;
}

}  // namespace hipresolve::probe
