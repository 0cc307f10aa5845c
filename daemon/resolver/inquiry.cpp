#include "daemon/resolver/inquiry.h"

#include <algorithm>

#include "daemon/limits.h"

namespace hipresolve {
namespace {

std::string describe(const Question& question) {
  return fmt::format("{} {}", question.name.text(), name_of(question.type));
}

std::string describe(const Answer& answer, Instant now) {
  std::string text;
  for (const DomainName& alias : answer.aliases()) {
    text += fmt::format("CNAME {}, ", alias.text());
  }
  for (const IpAddress& address : answer.addresses()) {
    text += address.text() + ", ";
  }
  for (const auto& identity : answer.identities()) {
    text += identity->hit.text() + ", ";
  }
  if (answer.status != ReplyStatus::kRecords) {
    text += fmt::format("{}, ", name_of(answer.status));
  }
  return fmt::format("{}{}TTL {}", text, answer.authenticated ? "authenticated, " : "",
                     std::chrono::ceil<std::chrono::seconds>(answer.expires() - now).count());
}

}  // namespace

bool AddressQueries::done() const {
  return std::ranges::all_of(queries,
                             [](const Query* query) { return query == nullptr || query->answer; });
}

std::vector<const Answer*> AddressQueries::answers() const {
  std::vector<const Answer*> answers;
  answers.reserve(queries.size());
  for (const Query* query : queries) {
    if (query != nullptr && query->answer) {
      answers.push_back(query->answer.get());
    }
  }
  return answers;
}

Inquiry::Inquiry(Scheduler& scheduler, Querier& querier, const Request& request,
                 std::function<void()> wake)
    : scheduler_(scheduler),
      querier_(querier),
      request_(request),
      wake_(std::move(wake)),
      started_(scheduler.now()),
      alarm_(scheduler, wake_) {}

void Inquiry::begin(Freshness freshness) {
  freshness_ = freshness;
  queries_.clear();
  expires_ = Instant::max();
  shortest_ = {};
}

const Query& Inquiry::ask(const DomainName& name, RecordType type) {
  for (const Query& query : queries_) {
    if (query.question.type == type && query.question.name == name) {
      return query;
    }
  }
  const bool refused = exhausted();
  Query& query = queries_.emplace_back(Query{{name, type}, started_});
  query.answer = refused ? nullptr : querier_.cached(query.question, freshness_);
  query.from_cache = query.answer != nullptr;
  if (refused) {
    query.answer = std::make_shared<const Answer>(ReplyStatus::kOverLimit, now(), 0s);
  } else if (!query.from_cache) {
    used_network_ = true;
    query.flight = querier_.fetch(query.question, request_.user);
    query.started = query.flight->started;
    query.answer = query.flight->answer;
    query.flight->waiters.push_back(wake_);
    if (request_.explain) {
      add_step("query", describe(query.question));
    }
  }
  if (query.answer) {
    trace_answer(query);
  }
  return query;
}

// Cached answers count too: they cost no packet, but they do cost time.
bool Inquiry::exhausted() const { return queries_.size() >= limits::kQueriesPerLookup; }

AddressQueries Inquiry::ask_addresses(const DomainName& name, AddressFamily family) {
  return {{family != AddressFamily::kV6 ? &ask(name, RecordType::kA) : nullptr,
           family != AddressFamily::kV4 ? &ask(name, RecordType::kAaaa) : nullptr}};
}

Inquiry::Sleep Inquiry::sleep(Instant deadline) {
  if (deadline != Instant::max()) {
    alarm_.start_at(deadline);
  }
  return {{}, this};
}

Task<> Inquiry::wait(const Query& query, Instant deadline) {
  while (!query.answer && now() < deadline) {
    co_await sleep(deadline);
  }
}

Task<> Inquiry::wait(AddressQueries addresses) {
  while (!addresses.done()) {
    co_await sleep();
  }
}

void Inquiry::resume() {
  alarm_.cancel();
  collect_answers();
  if (sleeper_) {
    std::exchange(sleeper_, nullptr).resume();
  }
}

void Inquiry::rely_on(const Answer& answer) {
  expires_ = std::min(expires_, answer.expires());
  consult(answer);
}

void Inquiry::consult(const Answer& answer) {
  if (answer.failed()) {
    reuse_only_briefly();
  }
  if (answer.expires() < shortest_.expires) {
    shortest_ = {answer.received(), answer.expires()};
  }
}

// An answer that this lookup fetched is good for this lookup, even with TTL 0 (RFC 1035).
bool Inquiry::commit_to_answers() {
  const auto outlived = [this](const Query& query) {
    return query.from_cache && !query.answer->failed() && query.answer->expires() <= now();
  };
  committed_ = committed_ || !used_network_ || std::ranges::none_of(queries_, outlived);
  return committed_;
}

void Inquiry::collect_answers() {
  for (Query& query : queries_) {
    if (!query.answer && query.flight->answer) {
      query.answer = query.flight->answer;
      trace_answer(query);
    }
  }
}

void Inquiry::trace_answer(const Query& query) {
  if (request_.explain) {
    const std::chrono::duration<double, std::milli> took = query.answer->received() - query.started;
    add_step("answer",
             fmt::format("{}: {} ({})", describe(query.question), describe(*query.answer, now()),
                         query.from_cache ? "cached" : fmt::format("{:.1f} ms", took.count())));
  }
}

void Inquiry::add_step(std::string_view kind, std::string text) {
  trace_.push_back({now() - started_, kind, std::move(text)});
}

}  // namespace hipresolve
