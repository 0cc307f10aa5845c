#include "daemon/loop/scheduler.h"

namespace hipresolve {

std::optional<Instant> Scheduler::next_deadline() const {
  return queue_.empty() ? std::nullopt : std::optional(queue_.begin()->first);
}

void Scheduler::fire_due_timers() {
  fired_until_ = now();
  while (!queue_.empty() && queue_.begin()->first <= fired_until_) {
    Timer& timer = *queue_.begin()->second;
    timer.cancel();
    // A copy, because the action may destroy its timer.
    const auto action = timer.action_;
    action();
  }
  fired_until_ = Instant::min();
}

void Timer::start_at(Instant deadline) {
  cancel();
  position_ = scheduler_.queue_.emplace(std::max(deadline, scheduler_.fired_until_ + 1us), this);
}

void Timer::cancel() {
  if (position_) {
    scheduler_.queue_.erase(*position_);
    position_.reset();
  }
}

}  // namespace hipresolve
