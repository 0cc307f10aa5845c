// Text as people save it, and text that is safe to show.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "common/bytes.h"
#include "common/result.h"

namespace hipresolve {

constexpr std::uint8_t ascii_lower(std::uint8_t byte) {
  return byte >= 'A' && byte <= 'Z' ? static_cast<std::uint8_t>(byte | 0x20) : byte;
}

bool equal_ignoring_case(std::string_view left, std::string_view right);

// At least one piece, which may be empty.
std::vector<std::string_view> split(std::string_view text, char separator);

// A file's content with LF line ends and no byte-order mark; UTF-16 and UTF-32 become UTF-8.
Result<std::string> decode_text(ByteView content);

// Escapes all but printable ASCII, and shortens long input, for quoting in a message.
std::string printable(std::string_view text);

}  // namespace hipresolve
