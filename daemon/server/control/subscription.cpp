#include "daemon/server/control/subscription.h"

#include <spdlog/spdlog.h>

#include "daemon/server/control/control_errors.h"

namespace hipresolve {
namespace {

// Acknowledgements pace the events, so even a huge snapshot needs little buffer.
constexpr std::size_t kOpenEvents = 128;

}  // namespace

Subscription::Subscription(Scheduler& scheduler, MappingTable& table, SharedCall call,
                           std::uint64_t id, bool wants_recent_peers,
                           std::function<void()> on_ended)
    : scheduler_(scheduler),
      table_(table),
      call_(std::move(call)),
      id_(id),
      wants_recent_peers_(wants_recent_peers),
      on_ended_(std::move(on_ended)),
      drop_timer_(scheduler, [this] { drop(); }) {
  call_->on_closed = on_ended_;
  table_.attach(*this);
  synchronized_ = true;
  queued_.push_back({"synchronized"});
  send_queued();
}

Subscription::~Subscription() {
  call_->on_closed = nullptr;
  table_.detach(*this);
}

void Subscription::apply(const Change& change, Acknowledge acknowledge) {
  if (change.kind == Change::Kind::kExtend) {
    return;
  }
  queued_.push_back(
      {synchronized_ ? name_of(change.kind) : "snapshot", change.mapping, std::move(acknowledge)});
  send_queued();
}

bool Subscription::acknowledge(std::uint64_t sequence, bool taken) {
  const auto event = unacknowledged_.extract(sequence);
  if (!event) {
    return false;
  }
  event.mapped().second(taken);
  send_queued();
  return true;
}

void Subscription::send_queued() {
  for (; !queued_.empty() && unacknowledged_.size() < kOpenEvents; queued_.pop_front()) {
    Event& event = queued_.front();
    Json message{{"subscription", id_}, {"event", event.name}};
    if (event.mapping) {
      message["sequence"] = ++last_sequence_;
      message["mapping"] = json_of(*event.mapping, {scheduler_.now()});
      unacknowledged_.try_emplace(last_sequence_, scheduler_.now(), std::move(event.acknowledge));
    }
    call_->reply_and_continue(message);
  }
  if (queued_.size() > limits::kQueuedChanges || call_->unsent() > limits::kUnsentOutput) {
    drop_timer_.start_after(0us);
  } else if (unacknowledged_.empty()) {
    drop_timer_.cancel();
  } else {
    drop_timer_.start_at(unacknowledged_.begin()->second.first + limits::kSubscriberSilence);
  }
}

void Subscription::drop() {
  spdlog::warn("dropping a subscriber ({}) that does not keep up", target());
  call_->refuse(resolver_error("TooSlow"));
  const auto on_ended = on_ended_;
  on_ended();
}

}  // namespace hipresolve
