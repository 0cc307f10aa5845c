#include "daemon/server/control/monitors.h"

#include "daemon/limits.h"
#include "daemon/server/control/control_errors.h"
#include "daemon/server/control/control_replies.h"

namespace hipresolve {

void Monitors::add(const SharedCall& call) {
  std::erase_if(calls_, [](const SharedCall& each) { return !each->is_open(); });
  calls_.push_back(call);
  call->reply_and_continue({{"event", "started"}});
}

void Monitors::report_lookup(const Request& request, const Resolution& resolution,
                             Duration elapsed) {
  if (!calls_.empty()) {
    broadcast({{"event", "lookup"}, {"lookup", lookup_event_json(request, resolution, elapsed)}});
  }
}

void Monitors::report_change(const Change& change, Instant now) {
  if (!calls_.empty() && change.kind != Change::Kind::kExtend) {
    broadcast({{"event", name_of(change.kind)}, {"mapping", json_of(*change.mapping, {now})}});
  }
}

void Monitors::broadcast(const Json& event) {
  for (const SharedCall& call : calls_) {
    if (call->unsent() > limits::kUnsentOutput) {
      call->refuse(resolver_error("TooSlow"));
    } else {
      call->reply_and_continue(event);
    }
  }
  std::erase_if(calls_, [](const SharedCall& call) { return !call->is_open(); });
}

}  // namespace hipresolve
