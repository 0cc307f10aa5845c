// Time that passes only when a test says so.
#pragma once

#include "daemon/loop/scheduler.h"

namespace hipresolve {

class FakeClock final : public Scheduler {
 public:
  Instant now() const override { return now_; }
  WallTime wall_time() const override {
    return WallTime(1'800'000'000s +
                    std::chrono::floor<std::chrono::seconds>(now_.time_since_epoch()));
  }

  // Moves to the next timer, unless that is after `limit`.
  bool step(Instant limit = Instant::max()) {
    const auto deadline = next_deadline();
    if (!deadline || *deadline > limit) {
      return false;
    }
    now_ = std::max(now_, *deadline);
    fire_due_timers();
    return true;
  }

  void pass(Duration time) {
    const Instant end = now_ + time;
    while (step(end)) {
    }
    now_ = end;
  }

  // As after a suspend: time has gone by, and no timer has run yet.
  void jump(Duration time) { now_ += time; }

 private:
  Instant now_{1h};
};

}  // namespace hipresolve
