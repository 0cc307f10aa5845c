#include "daemon/handoff/exec_stack.h"

#include <spdlog/spdlog.h>

#include <algorithm>

namespace hipresolve {

ExecStack::ExecStack(EventLoop& loop, MappingTable& table, ExecSettings settings, ExecLedger ledger)
    : loop_(loop),
      table_(table),
      settings_(std::move(settings)),
      ledger_(std::move(ledger)),
      start_timer_(loop, [this] { start_ready_lanes(); }),
      left_over_timer_(loop, [this] { remove_expired_left_overs(); }) {}

void ExecStack::start() {
  table_.attach(*this);
  remove_expired_left_overs();
}

void ExecStack::apply(const Change& change, Acknowledge acknowledge) {
  if (queued_ >= limits::kQueuedChanges) {
    acknowledge(false);
    return;
  }
  const Mapping& mapping = *change.mapping;
  const std::string peer = mapping.identity ? mapping.hit().text() : mapping.name.text();
  if (change.kind != Change::Kind::kRemove) {
    ledger_.note_held(peer, mapping);
  }
  if (change.kind != Change::Kind::kExtend) {
    auto left_over = ledger_.left_over().extract(peer);
    enqueue(peer, {change, std::move(acknowledge),
                   left_over ? std::move(left_over.mapped()) : ExecLedger::Holding()});
  }
}

void ExecStack::enqueue(const std::string& peer, Job job) {
  const auto [position, is_new] = lanes_.try_emplace(peer);
  position->second.jobs.push_back(std::move(job));
  ++queued_;
  if (is_new) {
    make_ready(position);
  }
}

// What the last run gave is good until it expires, and programs may be using it.
void ExecStack::remove_expired_left_overs() {
  const Instant now = loop_.now();
  Instant next = Instant::max();
  std::erase_if(ledger_.left_over(), [&](const auto& each) {
    const Instant withdraw_at = each.second.expires + MappingTable::kGrace;
    if (withdraw_at > now) {
      next = std::min(next, withdraw_at);
      return false;
    }
    enqueue(each.first, {std::nullopt, [](bool) {}, each.second});
    return true;
  });
  if (next != Instant::max()) {
    left_over_timer_.start_at(next);
  }
}

// Removals come first, in case the stack's command for that forgets the whole HIT.
std::list<ExecStack::Step> ExecStack::steps_for(const Job& job) const {
  std::list<Step> steps;
  for (const auto& removal : job.left_over.removals) {
    const auto is_same = [&](const Locator& kept) { return kept.address.text() == removal.first; };
    if (!job.change || std::ranges::none_of(job.change->mapping->locators, is_same)) {
      steps.push_back({removal.second, false});
    }
  }
  if (!job.change) {
    return steps;
  }
  const Change& change = *job.change;
  const bool withdrawn = change.kind == Change::Kind::kRemove;
  const SharedMapping& earlier = withdrawn ? change.mapping : change.previous;
  if (earlier && !settings_.remove.empty()) {
    for (const Locator& locator : earlier->locators) {
      if (withdrawn ||
          std::ranges::count(change.mapping->locators, locator.address, &Locator::address) == 0) {
        steps.push_back({fill_command_template(settings_.remove, *earlier, locator), false});
      }
    }
  }
  if (!withdrawn) {
    for (const Locator& locator : change.mapping->locators) {
      steps.push_back({fill_command_template(settings_.add, *change.mapping, locator), true});
    }
  }
  return steps;
}

void ExecStack::make_ready(Lanes::iterator position) {
  const std::optional<Change>& change = position->second.jobs.front().change;
  ready_[change ? change->mapping->user : kRefreshUser].push_back(position);
  start_timer_.start_after(0us);
}

// Users take turns, so that one user's many names do not make the others miss their wait.
ExecStack::Lanes::iterator ExecStack::take_ready() {
  auto turn = ready_.upper_bound(last_served_);
  turn = turn != ready_.end() ? turn : ready_.begin();
  last_served_ = turn->first;
  const Lanes::iterator position = turn->second.front();
  turn->second.pop_front();
  if (turn->second.empty()) {
    ready_.erase(turn);
  }
  return position;
}

void ExecStack::start_ready_lanes() {
  while (running_ < settings_.concurrency && !ready_.empty()) {
    const Lanes::iterator position = take_ready();
    ++running_;
    Lane& lane = position->second;
    lane.steps = steps_for(lane.jobs.front());
    lane.taken = false;
    run_step(position);
  }
}

void ExecStack::run_step(Lanes::iterator position) {
  Lane& lane = position->second;
  if (lane.steps.empty()) {
    finish_job(position);
    return;
  }
  const auto on_exit = [this, position](const Result<void>& result) {
    Lane& ended = position->second;
    const Step& step = ended.steps.front();
    ended.taken = ended.taken || (result && step.adds);
    if (!result) {
      spdlog::warn("the hand-off command {} {}", printable(step.command.front()), result.error());
    }
    ended.steps.pop_front();
    run_step(position);
  };
  // If the command resolves a name, that lookup must not wait for this hand-off.
  lane.process = std::make_unique<ChildProcess>(
      loop_, lane.steps.front().command, "HIPRESOLVE_LOCATORS=1", settings_.timeout, on_exit);
}

void ExecStack::finish_job(Lanes::iterator position) {
  Lane& lane = position->second;
  lane.process.reset();
  lane.jobs.front().acknowledge(lane.taken);
  const std::optional<Change>& change = lane.jobs.front().change;
  if (lane.jobs.size() == 1 && (!change || change->kind == Change::Kind::kRemove)) {
    ledger_.note_removed(position->first);
  }
  lane.jobs.pop_front();
  --queued_;
  --running_;
  if (lane.jobs.empty()) {
    lanes_.erase(position);
  } else {
    make_ready(position);
  }
  start_timer_.start_after(0us);
}

}  // namespace hipresolve
