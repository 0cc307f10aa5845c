#include "cli/ecckey/number.h"

#include <openssl/crypto.h>

#include <algorithm>

#include "common/openssl_handle.h"

namespace hipresolve::ecckey {

Number to_number(ByteView big_endian) {
  const Bytes little_endian(big_endian.rbegin(), big_endian.rend());
  return NTL::ZZFromBytes(little_endian.data(), static_cast<long>(little_endian.size()));
}

Bytes to_bytes(const Number& number, std::size_t size) {
  Bytes bytes(size);
  NTL::BytesFromZZ(bytes.data(), number, static_cast<long>(size));
  std::ranges::reverse(bytes);
  return bytes;
}

// OpenSSL's test, unlike NTL's, is specified for numbers that an opponent chose.
bool is_prime(const Number& number) {
  const Bytes bytes = to_bytes(number, NumBytes(number));
  const BigNumber candidate(BN_bin2bn(bytes.data(), static_cast<int>(bytes.size()), nullptr));
  return BN_check_prime(candidate.get(), nullptr, nullptr) == 1;
}

std::string hex_text(const Number& number) {
  const std::string digits = to_hex(to_bytes(number, std::max(1L, NumBytes(number))));
  return (sign(number) < 0 ? "-0x" : "0x") + digits.substr(digits.front() == '0' ? 1 : 0);
}

std::optional<Number> parse_number(std::string_view text) {
  constexpr std::size_t kLongestText = 4096;  // twice what a record's largest value needs
  const bool is_negative = text.starts_with('-');
  text.remove_prefix(is_negative ? 1 : 0);
  const bool is_hex = text.starts_with("0x") || text.starts_with("0X");
  text.remove_prefix(is_hex ? 2 : 0);
  if (text.empty() || text.size() > kLongestText) {
    return std::nullopt;
  }
  const long base = is_hex ? 16 : 10;
  Number number;
  for (const std::uint8_t character : as_bytes(text)) {
    const long digit = OPENSSL_hexchar2int(character);
    if (digit < 0 || digit >= base) {
      return std::nullopt;
    }
    number = number * base + digit;
  }
  return is_negative ? -number : number;
}

}  // namespace hipresolve::ecckey
