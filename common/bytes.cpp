#include "common/bytes.h"

#include <fmt/format.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>

namespace hipresolve {

std::optional<ByteView> ByteReader::take(std::size_t count) {
  if (count > rest_.size()) {
    return std::nullopt;
  }
  const ByteView field = rest_.first(count);
  rest_ = rest_.subspan(count);
  return field;
}

std::optional<std::uint8_t> ByteReader::take_u8() {
  const auto field = take(1);
  return field ? std::optional(field->front()) : std::nullopt;
}

std::optional<std::uint16_t> ByteReader::take_u16() {
  const auto field = take(2);
  if (!field) {
    return std::nullopt;
  }
  return static_cast<std::uint16_t>(field->front() << 8 | field->back());
}

void append(Bytes& out, ByteView bytes) { out.insert(out.end(), bytes.begin(), bytes.end()); }

void append_u16(Bytes& out, std::uint16_t value) {
  out.push_back(static_cast<std::uint8_t>(value >> 8));
  out.push_back(static_cast<std::uint8_t>(value));
}

void append_u32(Bytes& out, std::uint32_t value) {
  append_u16(out, static_cast<std::uint16_t>(value >> 16));
  append_u16(out, static_cast<std::uint16_t>(value));
}

std::string to_hex(ByteView bytes) { return fmt::format("{:02X}", fmt::join(bytes, "")); }

std::optional<Bytes> from_hex(std::string_view text) {
  if (text.size() % 2 != 0) {
    return std::nullopt;
  }
  Bytes bytes;
  for (std::size_t i = 0; i < text.size(); i += 2) {
    const int high = OPENSSL_hexchar2int(text[i]);
    const int low = OPENSSL_hexchar2int(text[i + 1]);
    if (high < 0 || low < 0) {
      return std::nullopt;
    }
    bytes.push_back(static_cast<std::uint8_t>(high << 4 | low));
  }
  return bytes;
}

std::string to_base64(ByteView bytes) {
  std::string text((bytes.size() + 2) / 3 * 4, '\0');
  EVP_EncodeBlock(reinterpret_cast<unsigned char*>(text.data()), bytes.data(),
                  static_cast<int>(bytes.size()));
  return text;
}

std::optional<Bytes> from_base64(std::string_view text) {
  const std::size_t padding = text.size() - (text.find_last_not_of('=') + 1);
  Bytes bytes(text.size() / 4 * 3);
  if (text.size() % 4 != 0 || padding > 2 ||
      EVP_DecodeBlock(bytes.data(), as_bytes(text).data(), static_cast<int>(text.size())) < 0) {
    return std::nullopt;
  }
  bytes.resize(bytes.size() - padding);
  // OpenSSL forgives blanks and misplaced padding; the round trip does not.
  return to_base64(bytes) == text ? std::optional(bytes) : std::nullopt;
}

}  // namespace hipresolve
