#include "daemon/handoff/exec_stack.h"

#include <spdlog/spdlog.h>

#include <algorithm>

namespace hipresolve {

ExecStack::ExecStack(EventLoop& loop, MappingTable& table, ExecSettings settings)
    : loop_(loop),
      table_(table),
      settings_(std::move(settings)),
      start_timer_(loop, [this] { start_ready_lanes(); }) {}

void ExecStack::apply(const Change& change, Acknowledge acknowledge) {
  if (change.kind == Change::Kind::kExtend) {
    return;
  }
  if (queued_ >= limits::kQueuedChanges) {
    acknowledge(false);
    return;
  }
  const Mapping& mapping = *change.mapping;
  const auto [position, is_new] =
      lanes_.try_emplace(mapping.identity ? mapping.hit().text() : mapping.name.text());
  position->second.jobs.push_back({change, std::move(acknowledge)});
  ++queued_;
  if (is_new) {
    make_ready(position);
  }
}

// Removals come first, in case the stack's command for that forgets the whole HIT.
std::list<ExecStack::Step> ExecStack::steps_for(const Change& change) const {
  const bool withdrawn = change.kind == Change::Kind::kRemove;
  const SharedMapping& earlier = withdrawn ? change.mapping : change.previous;
  std::list<Step> steps;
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
  ready_[position->second.jobs.front().change.mapping->user].push_back(position);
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
    lane.steps = steps_for(lane.jobs.front().change);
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
