// A command that runs for a bounded time, without a shell.
#pragma once

#include <string>
#include <vector>

#include "common/result.h"
#include "daemon/loop/event_loop.h"

namespace hipresolve {

// Whether the program is there, by its path or on PATH.
Result<void> check_runnable(const std::string& program);

class ChildProcess {
 public:
  using OnExit = std::function<void(const Result<void>&)>;

  // `on_exit` runs later, from the event loop, and may destroy this object.
  ChildProcess(EventLoop& loop, std::vector<std::string> arguments, std::string extra_variable,
               Duration timeout, OnExit on_exit);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

 private:
  void on_deadline();
  void on_ended(std::uint32_t status);
  void report();

  OnExit on_exit_;
  pid_t pid_ = 0;
  Result<void> result_;
  Watch watch_;
  Timer deadline_;
};

}  // namespace hipresolve
