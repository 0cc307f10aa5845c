#include "daemon/dns/dns_client.h"

#include <spdlog/spdlog.h>

#include <algorithm>

namespace hipresolve {
namespace {

// How long a server that went silent is asked last.
constexpr Duration kSilentServerPenalty = 30s;
constexpr Duration kWithoutEdnsTime = 5min;
constexpr Duration kProbeTimeout = 2s;

// glibc's rule, from send_dg(): later servers get a share of a doubled time.
Duration timeout_for(const ServerOptions& options, std::size_t index) {
  if (index == 0 || index >= 3) {
    return options.timeout;
  }
  const auto count = static_cast<int>(options.servers.size());
  return std::max(options.timeout * (1 << index) / count, std::chrono::seconds(1));
}

// FORMERR and a CNAME loop end the query in glibc too.
bool another_server_may_help(ReplyStatus status) {
  return is_failure(status) && status != ReplyStatus::kFormatError &&
         status != ReplyStatus::kAliasLoop && status != ReplyStatus::kOverLimit;
}

}  // namespace

DnsClient::DnsClient(EventLoop& loop, Statistics& statistics)
    : loop_(loop), statistics_(statistics) {
  ares_library_init(ARES_LIB_INIT_ALL);
}

DnsClient::~DnsClient() {
  transactions_.clear();
  ares_library_cleanup();
}

void DnsClient::configure(ServerOptions options) {
  options_ = std::move(options);
  silent_until_.clear();
  without_edns_until_.clear();
}

bool DnsClient::trusts(const Endpoint& server) const {
  return options_.trust_authentic_data || server.address.is_loopback();
}

bool DnsClient::ask(const Question& question, const QueryOptions& options, UserId user,
                    OnReply on_reply) {
  return start(plan_tries(question, options), user, std::move(on_reply));
}

bool DnsClient::probe(const Endpoint& server, const Question& question, UserId user,
                      OnReply on_reply) {
  return start({{question, {}, server, kProbeTimeout, options_.tcp_only, trusts(server)}}, user,
               std::move(on_reply));
}

std::vector<Exchange::Plan> DnsClient::plan_tries(const Question& question,
                                                  const QueryOptions& options) {
  const std::size_t count = options_.servers.size();
  const std::size_t first = options_.rotate ? rotation_++ : 0;
  std::vector<Exchange::Plan> round;
  for (std::size_t shift = 0; shift < count; ++shift) {
    const std::size_t index = (first + shift) % count;
    const Endpoint& server = options_.servers[index];
    round.push_back({question, options, server, timeout_for(options_, index), options_.tcp_only,
                     trusts(server)});
  }
  for (auto* memory : {&silent_until_, &without_edns_until_}) {
    std::erase_if(*memory, [&](const auto& entry) { return entry.second <= loop_.now(); });
  }
  std::stable_partition(round.begin(), round.end(), [&](const Exchange::Plan& plan) {
    return !silent_until_.contains(plan.server.text());
  });

  std::vector<Exchange::Plan> tries;
  for (unsigned attempt = 0; attempt < (options_.tcp_only ? 1 : options_.attempts); ++attempt) {
    for (Exchange::Plan plan : round) {
      // glibc sends no EDNS unless told to, so servers that choke on it must still work.
      const bool plain = attempt > 0 || without_edns_until_.contains(plan.server.text());
      plan.options.edns = options.edns && (options.dnssec_ok || !plain);
      tries.push_back(std::move(plan));
    }
  }
  return tries;
}

bool DnsClient::start(std::vector<Exchange::Plan> tries, UserId user, OnReply on_reply) {
  if (tries.empty()) {
    return false;
  }
  auto share = quota_.take(user);
  if (!share) {
    ++statistics_.refusals["queries"];
    return false;
  }
  transactions_.push_front({std::move(*share), std::move(tries), std::move(on_reply)});
  try_next(transactions_.begin());
  return true;
}

void DnsClient::try_next(Position transaction) {
  transaction->exchange.reset();
  transaction->exchange = std::make_unique<Exchange>(
      loop_, transaction->tries[transaction->next++],
      [this, transaction](Reply reply) { on_try_done(transaction, std::move(reply)); });
}

void DnsClient::on_try_done(Position transaction, Reply reply) {
  const Exchange::Plan& plan = transaction->tries[transaction->next - 1];
  ++statistics_.queries[name_of(plan.question.type)][name_of(reply.status)];
  if (spdlog::should_log(spdlog::level::debug)) {
    spdlog::debug("{} {} at {}: {}", plan.question.name.text(), name_of(plan.question.type),
                  plan.server.text(), name_of(reply.status));
  }
  note_health(*transaction, plan, reply.status);
  reply.after_failover = plan.server != transaction->tries.front().server;
  reply.after_server_failure = transaction->failure.status == ReplyStatus::kServerFailure;

  if (another_server_may_help(reply.status)) {
    // The most telling failure stands: a server's own word, then silence, then no route.
    if (reply.status <= transaction->failure.status) {
      transaction->failure = std::move(reply);
    }
    if (transaction->next < transaction->tries.size()) {
      try_next(transaction);
      return;
    }
    reply = std::move(transaction->failure);
  }
  const OnReply on_reply = std::move(transaction->on_reply);
  transactions_.erase(transaction);
  on_reply(std::move(reply));
}

// Silence on type 55 alone does not count: that server may be the only one to know local names.
void DnsClient::note_health(const Transaction& transaction, const Exchange::Plan& plan,
                            ReplyStatus status) {
  const auto first_try = std::ranges::find(transaction.tries, plan.server, &Exchange::Plan::server);
  if (!is_failure(status) && !plan.options.edns && first_try->options.edns) {
    without_edns_until_[plan.server.text()] = loop_.now() + kWithoutEdnsTime;
  }
  if (status != ReplyStatus::kTimeout) {
    silent_until_.erase(plan.server.text());
  } else if (plan.question.type != RecordType::kHip) {
    silent_until_[plan.server.text()] = loop_.now() + kSilentServerPenalty;
  }
}

}  // namespace hipresolve
