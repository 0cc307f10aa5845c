// A connected stream socket that never blocks: what cannot be sent yet waits in a buffer.
#pragma once

#include <string>
#include <string_view>

#include "daemon/loop/event_loop.h"
#include "daemon/quota.h"
#include "posix/file_descriptor.h"

namespace hipresolve {

class Stream {
 public:
  // All run from the event loop, never from inside a call to the stream.
  struct Events {
    std::function<void(std::string_view)> on_data;
    std::function<void()> on_progress;  // output has drained, input has ended, or nudge()
    std::function<void()> on_closed;    // the owner should destroy the stream now
  };

  Stream(EventLoop& loop, FileDescriptor socket, Quota::Share share, Events events);

  void send(std::string_view data);
  void set_reading(bool reading);
  void nudge() { nudge_timer_.start_after(0us); }
  void close();

  // Closes the stream unless this is called again, or suspended, within the idle time.
  void restart_idle_timer();
  void suspend_idle_timer();

  std::size_t unsent() const { return output_.size() - sent_; }
  bool input_ended() const { return input_ended_; }
  bool is_closing() const { return closing_; }

 private:
  void on_ready(std::uint32_t events);
  void receive();
  void flush();
  void update_watch();

  FileDescriptor socket_;
  Quota::Share share_;
  Events events_;
  std::string output_;
  std::size_t sent_ = 0;
  bool reading_ = true;
  bool input_ended_ = false;
  bool closing_ = false;
  Watch watch_;
  Timer nudge_timer_;
  Timer close_timer_;
};

}  // namespace hipresolve
