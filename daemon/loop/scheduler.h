// Time and timers. The event loop supplies real time; tests supply their own.
#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <optional>

namespace hipresolve {

using namespace std::chrono_literals;

struct BootClock {};  // CLOCK_BOOTTIME, which keeps counting through a suspend
using Duration = std::chrono::microseconds;
using Instant = std::chrono::time_point<BootClock, Duration>;
using WallTime = std::chrono::sys_seconds;  // only for what must outlast a reboot

// Rounded down, and never negative.
template <typename Unit>
std::uint32_t whole(Duration duration) {
  return static_cast<std::uint32_t>(std::chrono::floor<Unit>(std::max(duration, 0us)).count());
}

class Timer;

class Scheduler {
 public:
  Scheduler() = default;
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;
  virtual ~Scheduler() = default;

  virtual Instant now() const = 0;
  virtual WallTime wall_time() const = 0;

 protected:
  std::optional<Instant> next_deadline() const;
  // Timers that these set for no later than now wait for the next call, so I/O gets its turn.
  void fire_due_timers();

 private:
  friend class Timer;
  using Queue = std::multimap<Instant, Timer*>;

  Queue queue_;
  Instant fired_until_ = Instant::min();
};

// Calls its action once for each start. Destruction cancels it, even from inside the action.
class Timer {
 public:
  Timer(Scheduler& scheduler, std::function<void()> action)
      : scheduler_(scheduler), action_(std::move(action)) {}
  Timer(const Timer&) = delete;
  Timer& operator=(const Timer&) = delete;
  ~Timer() { cancel(); }

  void start_at(Instant deadline);
  void start_after(Duration delay) { start_at(scheduler_.now() + delay); }
  void cancel();
  bool running() const { return position_.has_value(); }

 private:
  friend class Scheduler;

  Scheduler& scheduler_;
  std::function<void()> action_;
  std::optional<Scheduler::Queue::iterator> position_;
};

}  // namespace hipresolve
