#include "daemon/server/control/varlink_connection.h"

#include "daemon/limits.h"
#include "daemon/server/client_credentials.h"

namespace hipresolve {
namespace {

std::string encode_message(const Json& message) {
  return message.dump(-1, ' ', false, Json::error_handler_t::replace) + '\0';
}

Json message_of(const VarlinkError& error) {
  return {{"error", error.name}, {"parameters", error.parameters}};
}

}  // namespace

std::string encode_varlink(const VarlinkError& error) { return encode_message(message_of(error)); }

VarlinkCall::VarlinkCall(std::weak_ptr<VarlinkConnection> connection, VarlinkRequest call_request,
                         UserId caller, bool caller_is_privileged)
    : request(std::move(call_request)),
      user(caller),
      privileged(caller_is_privileged),
      connection_(std::move(connection)) {}

void VarlinkCall::reply(const Json& parameters) { send({{"parameters", parameters}}, true); }

void VarlinkCall::reply_and_continue(const Json& parameters) {
  send({{"parameters", parameters}, {"continues", true}}, false);
}

void VarlinkCall::refuse(const VarlinkError& error) { send(message_of(error), true); }

bool VarlinkCall::is_open() const {
  const auto connection = connection_.lock();
  return connection && !connection->stream_.is_closing();
}

std::size_t VarlinkCall::unsent() const {
  const auto connection = connection_.lock();
  return connection ? connection->stream_.unsent() : 0;
}

void VarlinkCall::yield() {
  if (const auto connection = connection_.lock()) {
    connection->stream_.nudge();
  }
}

void VarlinkCall::send(const Json& message, bool is_last) {
  const auto connection = connection_.lock();
  if (!connection) {
    return;
  }
  connection->stream_.send(encode_message(message));
  if (is_last) {
    connection_.reset();
    connection->stream_.restart_idle_timer();
    connection->stream_.nudge();
  }
}

VarlinkConnection::VarlinkConnection(EventLoop& loop, FileDescriptor socket, Quota::Share share,
                                     UserId user, Dispatch dispatch,
                                     const std::function<void()>& on_closed)
    : user_(user),
      privileged_(is_privileged(socket.get())),
      dispatch_(std::move(dispatch)),
      framing_(limits::kControlMessageSize),
      stream_(loop, std::move(socket), std::move(share),
              {.on_data =
                   [this](std::string_view data) {
                     framing_.feed(data);
                     serve_calls();
                   },
               .on_progress = [this] { on_progress(); },
               .on_closed =
                   [this, on_closed] {
                     if (active_call_ && active_call_->on_closed) {
                       std::exchange(active_call_->on_closed, nullptr)();
                     }
                     on_closed();
                   }}) {}

void VarlinkConnection::serve_calls() {
  // A client that does not read is not served further, so its replies cannot pile up.
  const auto can_start = [this] {
    return read_next_request() &&
           (next_request_->oneway || (!active_call_ && stream_.unsent() == 0));
  };
  for (bool first = true; can_start(); first = false) {
    // One call for each turn of the event loop, or a flood of them would hold up all lookups.
    if (!first && !privileged_) {
      stream_.nudge();
      break;
    }
    start_call(*std::exchange(next_request_, std::nullopt));
  }
  stream_.set_reading(!next_request_ && !broken_);
  if ((broken_ || stream_.input_ended()) && !next_request_ && (broken_ || !active_call_) &&
      stream_.unsent() == 0) {
    stream_.close();
  }
}

bool VarlinkConnection::read_next_request() {
  if (next_request_ || broken_) {
    return !broken_;
  }
  const auto message = framing_.next();
  if (message && !*message) {
    return false;
  }
  auto request = message.and_then([](const auto& text) { return VarlinkRequest::parse(*text); });
  if (request) {
    next_request_ = std::move(*request);
  } else {
    broken_ = true;
    stream_.send(
        encode_varlink({"org.hipresolve.Resolver.InvalidMessage", {{"reason", request.error()}}}));
  }
  return !broken_;
}

void VarlinkConnection::start_call(VarlinkRequest request) {
  const bool oneway = request.oneway;
  const auto call =
      std::make_shared<VarlinkCall>(oneway ? std::weak_ptr<VarlinkConnection>() : weak_from_this(),
                                    std::move(request), user_, privileged_);
  if (!oneway) {
    active_call_ = call;
    stream_.suspend_idle_timer();
  }
  try {
    dispatch_(call);
  } catch (const VarlinkError& error) {
    call->refuse(error);
  }
}

void VarlinkConnection::on_progress() {
  if (active_call_ && !active_call_->is_open() && !stream_.is_closing()) {
    active_call_.reset();
  }
  if (active_call_ && active_call_->on_drained && stream_.unsent() == 0) {
    active_call_->on_drained();
  }
  serve_calls();
}

}  // namespace hipresolve
