// Hands mappings over by running a command for each locator. A mapping is taken if the command
// exits with 0 for at least one of them.
#pragma once

#include <deque>
#include <list>
#include <map>

#include "daemon/handoff/command_template.h"
#include "daemon/handoff/mapping_table.h"
#include "daemon/handoff/stack_settings.h"
#include "daemon/loop/child_process.h"

namespace hipresolve {

class ExecStack final : public ConfiguredStack {
 public:
  ExecStack(EventLoop& loop, MappingTable& table, ExecSettings settings);
  ~ExecStack() override { table_.detach(*this); }

  std::string_view kind() const override { return "exec"; }
  std::string target() const override { return settings_.add.front(); }
  void start() override { table_.attach(*this); }
  void apply(const Change& change, Acknowledge acknowledge) override;

 private:
  struct Job {
    Change change;
    Acknowledge acknowledge;
  };
  struct Step {
    Command command;
    bool adds;
  };
  // The changes to one identity, which must reach the stack in order.
  struct Lane {
    std::list<Job> jobs;
    std::list<Step> steps;  // of the first job
    bool taken = false;
    std::unique_ptr<ChildProcess> process;
  };
  using Lanes = std::map<std::string, Lane>;

  std::list<Step> steps_for(const Change& change) const;
  void make_ready(Lanes::iterator position);
  Lanes::iterator take_ready();
  void start_ready_lanes();
  void run_step(Lanes::iterator position);
  void finish_job(Lanes::iterator position);

  EventLoop& loop_;
  MappingTable& table_;
  ExecSettings settings_;
  Lanes lanes_;
  std::map<UserId, std::deque<Lanes::iterator>> ready_;
  UserId last_served_ = 0;
  std::size_t queued_ = 0;
  std::size_t running_ = 0;
  Timer start_timer_;
};

}  // namespace hipresolve
