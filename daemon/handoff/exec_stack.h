// Hands mappings over by running a command for each locator. A mapping is taken if the command
// exits with 0 for at least one of them.
#pragma once

#include <deque>
#include <list>
#include <map>

#include "daemon/handoff/exec_ledger.h"
#include "daemon/handoff/mapping_table.h"
#include "daemon/handoff/stack_settings.h"
#include "daemon/loop/child_process.h"

namespace hipresolve {

class ExecStack final : public ConfiguredStack {
 public:
  ExecStack(EventLoop& loop, MappingTable& table, ExecSettings settings, ExecLedger ledger);
  ~ExecStack() override { table_.detach(*this); }

  std::string_view kind() const override { return "exec"; }
  std::string target() const override { return settings_.add.front(); }
  void start() override;
  void apply(const Change& change, Acknowledge acknowledge) override;

 private:
  struct Job {
    std::optional<Change> change;
    Acknowledge acknowledge;
    ExecLedger::Holding left_over;  // from the last run; what the change does not keep is removed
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

  void enqueue(const std::string& peer, Job job);
  void remove_expired_left_overs();
  std::list<Step> steps_for(const Job& job) const;
  void make_ready(Lanes::iterator position);
  Lanes::iterator take_ready();
  void start_ready_lanes();
  void run_step(Lanes::iterator position);
  void finish_job(Lanes::iterator position);

  EventLoop& loop_;
  MappingTable& table_;
  ExecSettings settings_;
  ExecLedger ledger_;
  Lanes lanes_;
  std::map<UserId, std::deque<Lanes::iterator>> ready_;
  UserId last_served_ = 0;
  std::size_t queued_ = 0;
  std::size_t running_ = 0;
  Timer start_timer_;
  Timer left_over_timer_;
};

}  // namespace hipresolve
