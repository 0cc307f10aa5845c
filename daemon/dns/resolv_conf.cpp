#include "daemon/dns/resolv_conf.h"

#include <fstream>
#include <iterator>
#include <sstream>

#include "posix/resolver_state.h"

namespace hipresolve {
namespace {

std::vector<std::string> last_search_line() {
  std::vector<std::string> domains;
  std::ifstream file(kResolvConfPath);
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with("search ") || line.starts_with("search\t")) {
      std::istringstream words(line.substr(std::string_view("search ").size()));
      domains.assign(std::istream_iterator<std::string>(words), {});
    }
  }
  return domains;
}

std::vector<DomainName> search_domains_of(const ResolverState& state) {
  std::vector<std::string> domains;
  for (int i = 0; i < MAXDNSRCH && state->dnsrch[i] != nullptr; ++i) {
    domains.emplace_back(state->dnsrch[i]);
  }
  // glibc searches any number of domains, but shows only those that fit its public structure.
  auto whole_line = last_search_line();
  if (whole_line.size() > domains.size() && (domains.size() > 1 || state->defdname[0] == '\0') &&
      std::equal(domains.begin(), domains.end(), whole_line.begin())) {
    domains = std::move(whole_line);
  }
  std::vector<DomainName> names;
  for (const std::string& domain : domains) {
    auto name =
        DomainName::parse(domain.size() > 1 && domain[0] == '.' ? domain.substr(1) : domain);
    if (name) {
      names.push_back(std::move(*name));
    }
  }
  return names;
}

}  // namespace

std::optional<ResolvConf> ResolvConf::load() {
  const ResolverState state;
  if (!state) {
    return std::nullopt;
  }
  const auto has = [&](unsigned long option) { return (state->options & option) != 0; };
  return ResolvConf{.transport = {.servers = state.servers(),
                                  .timeout = std::chrono::seconds(std::max(state->retrans, 1)),
                                  .attempts = static_cast<unsigned>(std::max(state->retry, 1)),
                                  .rotate = has(RES_ROTATE),
                                  .tcp_only = has(RES_USEVC),
                                  .trust_authentic_data = has(RES_TRUSTAD)},
                    .search = {.domains = search_domains_of(state),
                               .ndots = state->ndots,
                               .no_tld_query = has(RES_NOTLDQUERY)},
                    .no_aaaa = has(RES_NOAAAA)};
}

}  // namespace hipresolve
