// The thread that does all but save state: sd-event, behind handles that unregister themselves.
#pragma once

#include <sys/epoll.h>
#include <systemd/sd-event.h>

#include <functional>
#include <memory>

#include "daemon/loop/scheduler.h"

namespace hipresolve {

// A registered callback. It may be destroyed from inside that callback.
class Watch {
 public:
  using Callback = std::function<void(std::uint32_t)>;

  Watch() = default;

  // For descriptors. With no events, only hang-ups and errors are reported.
  void set_events(std::uint32_t events);
  // When several are ready at once.
  void put_first();
  void set_enabled(bool enabled);
  explicit operator bool() const { return source_ != nullptr; }

 private:
  friend class EventLoop;
  struct Release {
    void operator()(sd_event_source* source) const { sd_event_source_disable_unref(source); }
  };

  std::unique_ptr<Callback> callback_;
  std::unique_ptr<sd_event_source, Release> source_;
};

class EventLoop final : public Scheduler {
 public:
  EventLoop();
  ~EventLoop() override;

  Instant now() const override;
  WallTime wall_time() const override {
    return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
  }

  // Each gives an empty Watch if the kernel refuses. The callback's argument is the epoll events,
  // the signal's number, and 0 if the child exited with status 0.
  Watch watch_descriptor(int descriptor, std::uint32_t events, Watch::Callback callback);
  Watch watch_signal(int signal, Watch::Callback callback);
  Watch watch_child(pid_t child, Watch::Callback callback);

  sd_event* handle() const { return event_; }
  void run();
  void stop() { stopping_ = true; }

 private:
  template <typename Add>
  static Watch make_watch(Watch::Callback callback, Add add);
  void arm_alarm();

  sd_event* event_ = nullptr;
  sd_event_source* alarm_ = nullptr;
  std::optional<Instant> alarm_at_;
  bool stopping_ = false;
};

}  // namespace hipresolve
