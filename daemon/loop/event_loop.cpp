#include "daemon/loop/event_loop.h"

#include <sys/wait.h>

#include <csignal>
#include <system_error>

namespace hipresolve {
namespace {

void check_sd_event(int result) {
  if (result < 0) {
    throw std::system_error(-result, std::generic_category(), "the event loop failed");
  }
}

// An exception must not cross sd-event's C frames.
int invoke_watch(void* callback, std::uint32_t argument) noexcept {
  // A copy, because the callback may destroy its watch.
  const Watch::Callback copy = *static_cast<Watch::Callback*>(callback);
  copy(argument);
  return 0;
}

void block_signal(int signal) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, signal);
  sigprocmask(SIG_BLOCK, &set, nullptr);
}

}  // namespace

void Watch::set_events(std::uint32_t events) {
  sd_event_source_set_io_events(source_.get(), events);
}

void Watch::put_first() {
  sd_event_source_set_priority(source_.get(), SD_EVENT_PRIORITY_IMPORTANT);
}

void Watch::set_enabled(bool enabled) {
  sd_event_source_set_enabled(source_.get(), enabled ? SD_EVENT_ON : SD_EVENT_OFF);
}

EventLoop::EventLoop() {
  block_signal(SIGCHLD);  // as sd-event requires for watching children
  check_sd_event(sd_event_new(&event_));
  check_sd_event(sd_event_set_watchdog(event_, 1));
  const auto ring = [](sd_event_source*, std::uint64_t, void* self) noexcept {
    auto* loop = static_cast<EventLoop*>(self);
    loop->alarm_at_.reset();
    loop->fire_due_timers();
    return 0;
  };
  // An accuracy of 1 µs: the default lets timers slip by a quarter of a second.
  check_sd_event(sd_event_add_time(event_, &alarm_, CLOCK_BOOTTIME, UINT64_MAX, 1, ring, this));
}

EventLoop::~EventLoop() {
  sd_event_source_disable_unref(alarm_);
  sd_event_unref(event_);
}

Instant EventLoop::now() const {
  timespec time{};
  clock_gettime(CLOCK_BOOTTIME, &time);
  return Instant(std::chrono::seconds(time.tv_sec) + Duration(time.tv_nsec / 1000));
}

template <typename Add>
Watch EventLoop::make_watch(Watch::Callback callback, Add add) {
  Watch watch;
  watch.callback_ = std::make_unique<Watch::Callback>(std::move(callback));
  sd_event_source* source = nullptr;
  if (add(&source, watch.callback_.get()) >= 0) {
    watch.source_.reset(source);
  }
  return watch;
}

Watch EventLoop::watch_descriptor(int descriptor, std::uint32_t events, Watch::Callback callback) {
  const auto ready = [](sd_event_source*, int, std::uint32_t happened, void* data) {
    return invoke_watch(data, happened);
  };
  return make_watch(std::move(callback), [&](sd_event_source** source, void* data) {
    return sd_event_add_io(event_, source, descriptor, events, ready, data);
  });
}

Watch EventLoop::watch_signal(int signal, Watch::Callback callback) {
  block_signal(signal);
  const auto raised = [](sd_event_source*, const signalfd_siginfo* info, void* data) {
    return invoke_watch(data, info->ssi_signo);
  };
  return make_watch(std::move(callback), [&](sd_event_source** source, void* data) {
    return sd_event_add_signal(event_, source, signal, raised, data);
  });
}

Watch EventLoop::watch_child(pid_t child, Watch::Callback callback) {
  const auto ended = [](sd_event_source*, const siginfo_t* info, void* data) {
    // As a shell reports it.
    return invoke_watch(data, info->si_status + (info->si_code == CLD_EXITED ? 0 : 128));
  };
  return make_watch(std::move(callback), [&](sd_event_source** source, void* data) {
    return sd_event_add_child(event_, source, child, WEXITED, ended, data);
  });
}

void EventLoop::run() {
  while (!stopping_) {
    arm_alarm();
    check_sd_event(sd_event_run(event_, UINT64_MAX));
  }
}

// An alarm that rings early is harmless, so it is only ever moved forward: most timers are
// cancelled long before they are due, and each move costs a system call.
void EventLoop::arm_alarm() {
  const auto deadline = next_deadline();
  if (deadline && (!alarm_at_ || *deadline < *alarm_at_)) {
    alarm_at_ = deadline;
    sd_event_source_set_time(alarm_, std::max(deadline->time_since_epoch(), 1us).count());
    sd_event_source_set_enabled(alarm_, SD_EVENT_ONESHOT);
  }
}

}  // namespace hipresolve
