#include "common/varlink_framing.h"

namespace hipresolve {

void VarlinkFraming::feed(std::string_view bytes) {
  buffer_.erase(0, std::exchange(consumed_, 0));
  buffer_ += bytes;
}

Result<std::optional<std::string>> VarlinkFraming::next() {
  const std::size_t end = buffer_.find('\0', consumed_);
  const std::size_t size = end == std::string::npos ? buffered() : end - consumed_;
  if (size > max_message_size_) {
    return fail("the message is longer than {} bytes", max_message_size_);
  }
  if (end == std::string::npos) {
    return std::nullopt;
  }
  return buffer_.substr(std::exchange(consumed_, end + 1), size);
}

}  // namespace hipresolve
