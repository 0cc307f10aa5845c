// Large integers as bytes and as text.
#pragma once

#include <NTL/ZZ.h>

#include "common/bytes.h"

namespace hipresolve::ecckey {

using Number = NTL::ZZ;

Number to_number(ByteView big_endian);
// The magnitude, right-adjusted in `size` bytes, which must be enough.
Bytes to_bytes(const Number& number, std::size_t size);

bool is_prime(const Number& number);

std::string hex_text(const Number& number);  // "0x1F", "-0x2"
// Decimal, or hexadecimal after "0x"; either may have a minus sign.
std::optional<Number> parse_number(std::string_view text);

}  // namespace hipresolve::ecckey
