// A stack that follows the table over the control socket, and acknowledges each event.
#pragma once

#include <deque>
#include <map>

#include "daemon/handoff/mapping_table.h"
#include "daemon/server/control/varlink_connection.h"

namespace hipresolve {

class Subscription final : public Stack {
 public:
  // `on_ended` should destroy the subscription.
  Subscription(Scheduler& scheduler, MappingTable& table, SharedCall call, std::uint64_t id,
               bool wants_recent_peers, std::function<void()> on_ended);
  Subscription(const Subscription&) = delete;
  Subscription& operator=(const Subscription&) = delete;
  ~Subscription() override;

  std::string_view kind() const override { return "subscription"; }
  std::string target() const override { return fmt::format("uid {}", call_->user); }
  bool is_subscriber() const override { return true; }
  bool wants_recent_peers() const override { return wants_recent_peers_; }
  void apply(const Change& change, Acknowledge acknowledge) override;

  // False if no such event is open.
  bool acknowledge(std::uint64_t sequence, bool taken);

 private:
  struct Event {
    std::string_view name;
    SharedMapping mapping;
    Acknowledge acknowledge;
  };

  void send_queued();
  void drop();

  Scheduler& scheduler_;
  MappingTable& table_;
  SharedCall call_;
  std::uint64_t id_;
  bool wants_recent_peers_;
  std::function<void()> on_ended_;
  bool synchronized_ = false;
  std::deque<Event> queued_;
  std::map<std::uint64_t, std::pair<Instant, Acknowledge>> unacknowledged_;
  std::uint64_t last_sequence_ = 0;
  Timer drop_timer_;
};

}  // namespace hipresolve
