// Byte strings: reading and writing them in network order, and their hex and Base64 forms.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace hipresolve {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;

inline ByteView as_bytes(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

inline std::string_view as_text(ByteView bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

// Takes fields off the front of a byte string. A read past the end yields nothing.
class ByteReader {
 public:
  explicit ByteReader(ByteView bytes) : rest_(bytes) {}

  std::optional<ByteView> take(std::size_t count);
  std::optional<std::uint8_t> take_u8();
  std::optional<std::uint16_t> take_u16();
  ByteView rest() const { return rest_; }

 private:
  ByteView rest_;
};

void append(Bytes& out, ByteView bytes);
void append_u16(Bytes& out, std::uint16_t value);
void append_u32(Bytes& out, std::uint32_t value);

std::string to_hex(ByteView bytes);  // upper case, as in zone files
std::optional<Bytes> from_hex(std::string_view text);
std::string to_base64(ByteView bytes);
std::optional<Bytes> from_base64(std::string_view text);

}  // namespace hipresolve
