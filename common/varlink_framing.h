// Cuts a byte stream into Varlink's NUL-terminated messages.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "common/result.h"

namespace hipresolve {

class VarlinkFraming {
 public:
  explicit VarlinkFraming(std::size_t max_message_size) : max_message_size_(max_message_size) {}

  void feed(std::string_view bytes);
  // The next whole message, if one has arrived. Fails once a message is over the limit.
  Result<std::optional<std::string>> next();
  std::size_t buffered() const { return buffer_.size() - consumed_; }

 private:
  std::size_t max_message_size_;
  std::string buffer_;
  std::size_t consumed_ = 0;
};

}  // namespace hipresolve
