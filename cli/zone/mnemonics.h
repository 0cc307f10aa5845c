// The numbers of KEY, DNSKEY and DS records that a zone file may also give by name.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace hipresolve::zone {

// Decimal, 0x and hex, or names joined by '|'.
std::optional<std::uint32_t> parse_key_flags(std::string_view word);
std::optional<std::uint32_t> parse_protocol(std::string_view word);
std::optional<std::uint32_t> parse_algorithm(std::string_view word);
std::optional<std::uint32_t> parse_digest_type(std::string_view word);

}  // namespace hipresolve::zone
