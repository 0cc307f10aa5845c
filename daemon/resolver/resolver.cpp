#include "daemon/resolver/resolver.h"

namespace hipresolve {

struct Resolver::Job {
  Freshness freshness;
  OnResolved on_resolved;
  Instant started;
  std::optional<Lookup> lookup;
  std::optional<Quota::Share> share;
  std::optional<Timer> deadline;
};

Resolver::Resolver(Scheduler& scheduler, Upstream& upstream, MappingTable& table,
                   Statistics& statistics)
    : scheduler_(scheduler),
      table_(table),
      statistics_(statistics),
      settings_(std::make_shared<ResolverSettings>()),
      querier_(scheduler, upstream),
      refresher_(scheduler, [this](Request request, std::function<void()> on_over) {
        ++statistics_.refreshes;
        start(std::move(request), Freshness::kFirstHalfOfLife,
              [on_over = std::move(on_over)](const Resolution&) { on_over(); });
      }) {
  querier_.configure(*settings_);
}

Resolver::~Resolver() = default;

void Resolver::configure(ResolverSettings settings) {
  const bool same_version = settings.hip_version == settings_->hip_version;
  settings_ = std::make_shared<const ResolverSettings>(std::move(settings));
  querier_.configure(*settings_);
  table_.withdraw_if(
      [&](const Mapping& mapping) { return !same_version || !still_allowed(mapping); });

  std::vector<JobId> under_way;
  for (const auto& [id, job] : jobs_) {
    under_way.push_back(id);
  }
  for (const JobId id : under_way) {
    Job& job = *jobs_.at(id);
    begin_lookup(id, job, job.lookup->request());
    wake(id);
  }
}

void Resolver::resolve(Request request, OnResolved on_resolved) {
  start(std::move(request), Freshness::kLive, std::move(on_resolved));
}

Resolution Resolver::reverse(const IpAddress& address) const {
  const Instant now = scheduler_.now();
  Resolution resolution{.expires = now, .reusable_until = now};
  if (const SharedMapping mapping = table_.find(address)) {
    resolution.verdict = address.is_v4() ? Verdict::kLsis : Verdict::kHits;
    resolution.name = mapping->name;
    resolution.addresses = {address};
    resolution.expires = resolution.reusable_until = mapping->expires;
  } else if (address.is_hit()) {
    resolution.verdict = Verdict::kNotFound;
  } else {
    // An unassigned address in the LSI range is ordinary too, until a lookup assigns it.
    resolution.verdict = Verdict::kNoOpinion;
    if (!table_.lsi_prefix() || !table_.lsi_prefix()->contains(address)) {
      resolution.expires = resolution.reusable_until = now + limits::kNegativeTtl;
    }
  }
  return resolution;
}

std::size_t Resolver::flush() {
  refresher_.clear();
  return querier_.flush();
}

void Resolver::start(Request request, Freshness freshness, OnResolved on_resolved) {
  const JobId id = next_id_++;
  auto job = std::make_unique<Job>();
  job->freshness = freshness;
  job->on_resolved = std::move(on_resolved);
  job->started = scheduler_.now();
  begin_lookup(id, *job, std::move(request));
  if (job->lookup->done()) {
    finish(*job, job->lookup->take_result());
    return;
  }
  // Only a lookup that has to wait is counted, so cached names resolve even at the limit.
  job->share = quota_.take(job->lookup->request().user);
  const bool admitted = job->share.has_value();
  job->deadline.emplace(scheduler_, [this, id] { abandon(id, "the lookup took too long"); });
  job->deadline->start_after(limits::kLookupTime);
  jobs_.emplace(id, std::move(job));
  if (!admitted) {
    ++statistics_.refusals["lookups"];
    abandon(id, "this user has too many lookups under way");
  }
}

void Resolver::begin_lookup(JobId id, Job& job, Request request) {
  job.lookup.emplace(Lookup::Services{scheduler_, querier_, table_}, settings_, std::move(request),
                     [this, id] { wake(id); });
  job.lookup->start(job.freshness);
}

void Resolver::wake(JobId id) {
  const auto position = jobs_.find(id);
  if (position == jobs_.end()) {
    return;
  }
  Lookup& lookup = *position->second->lookup;
  lookup.resume();
  if (lookup.done()) {
    const auto node = jobs_.extract(position);
    finish(*node.mapped(), lookup.take_result());
  }
}

void Resolver::abandon(JobId id, std::string_view reason) {
  const auto node = jobs_.extract(id);
  const Instant now = scheduler_.now();
  finish(*node.mapped(), {.verdict = Verdict::kTryAgain,
                          .reason = reason,
                          .used_network = true,
                          .expires = now,
                          .reusable_until = now});
}

void Resolver::finish(Job& job, const Resolution& resolution) {
  const Duration latency = scheduler_.now() - job.started;
  job.on_resolved(resolution);
  const Request& request = job.lookup->request();
  if (request.in_background) {
    return;
  }
  statistics_.count_lookup(name_of(resolution.verdict), resolution.used_network, latency);
  if (is_found(resolution.verdict)) {
    refresher_.note_use(request, job.lookup->shortest_lifetime());
  }
  if (observer_) {
    observer_(request, resolution, latency);
  }
}

bool Resolver::still_allowed(const Mapping& mapping) const {
  Rule rule = settings_->policy.rule_for(mapping.name);
  const bool off = rule.policy == Policy::kOff;
  settings_->policy.tighten(rule, mapping.aliases);
  if (!mapping.identity) {
    return rule.policy == Policy::kOpportunistic;
  }
  return !off && rule.admits(mapping.hit()) &&
         (mapping.authenticated || !settings_->require_dnssec);
}

}  // namespace hipresolve
