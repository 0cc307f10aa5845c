// One client of the control socket. Its calls are answered in order, except that one-way calls
// are served even during a stream, so that a subscriber can acknowledge on the same connection.
#pragma once

#include <memory>

#include "common/varlink_framing.h"
#include "daemon/server/control/varlink_request.h"
#include "daemon/server/stream.h"

namespace hipresolve {

// Thrown by a method, to become the call's error reply.
struct VarlinkError {
  std::string name;
  Json parameters = Json::object();
};

class VarlinkConnection;

// A call in progress. It may outlive its connection; replies then go nowhere.
class VarlinkCall {
 public:
  VarlinkCall(std::weak_ptr<VarlinkConnection> connection, VarlinkRequest call_request,
              UserId caller, bool caller_is_privileged);

  const VarlinkRequest request;
  const UserId user;
  const bool privileged;

  void reply(const Json& parameters);
  void reply_and_continue(const Json& parameters);
  void refuse(const VarlinkError& error);

  bool is_open() const;
  std::size_t unsent() const;
  // Lets other clients have a turn before `on_drained` runs again.
  void yield();

  // For streams: run when the output has drained, and when the client has gone.
  std::function<void()> on_drained;
  std::function<void()> on_closed;

 private:
  void send(const Json& message, bool is_last);

  std::weak_ptr<VarlinkConnection> connection_;
};

using SharedCall = std::shared_ptr<VarlinkCall>;

class VarlinkConnection : public std::enable_shared_from_this<VarlinkConnection> {
 public:
  using Dispatch = std::function<void(const SharedCall&)>;

  VarlinkConnection(EventLoop& loop, FileDescriptor socket, Quota::Share share, UserId user,
                    Dispatch dispatch, const std::function<void()>& on_closed);

 private:
  friend class VarlinkCall;

  void serve_calls();
  bool read_next_request();
  void start_call(VarlinkRequest request);
  void on_progress();

  UserId user_;
  bool privileged_;
  Dispatch dispatch_;
  VarlinkFraming framing_;
  std::optional<VarlinkRequest> next_request_;
  SharedCall active_call_;
  bool broken_ = false;
  Stream stream_;
};

// A reply as it goes on the wire.
std::string encode_varlink(const VarlinkError& error);

}  // namespace hipresolve
