#include "cli/zone/mnemonics.h"

#include <algorithm>

#include "cli/zone/numbers.h"
#include "common/text.h"

namespace hipresolve::zone {
namespace {

using Mnemonics = std::initializer_list<std::pair<std::string_view, std::uint32_t>>;

std::optional<std::uint32_t> number_named(std::string_view word, Mnemonics mnemonics) {
  for (const auto& [name, number] : mnemonics) {
    if (equal_ignoring_case(word, name)) {
      return number;
    }
  }
  return std::nullopt;
}

std::optional<std::uint32_t> byte_or_name(std::string_view word, Mnemonics mnemonics) {
  const auto number = parse_number(word, UINT8_MAX);
  return number ? number : number_named(word, mnemonics);
}

}  // namespace

std::optional<std::uint32_t> parse_key_flags(std::string_view word) {
  const bool is_hex = equal_ignoring_case(word.substr(0, 2), "0x");
  if (const auto number = parse_number(word.substr(is_hex ? 2 : 0), UINT16_MAX, is_hex ? 16 : 10)) {
    return number;
  }
  std::uint32_t flags = 0;
  while (!word.empty()) {
    const std::string_view name = word.substr(0, word.find('|'));
    const auto flag = number_named(name, {{"NOKEY", 0xC000},
                                          {"NOAUTH", 0x8000},
                                          {"NOCONF", 0x4000},
                                          {"EXTEND", 0x1000},
                                          {"HOST", 0x200},
                                          {"ZONE", 0x100},
                                          {"USER", 0},
                                          {"KSK", 1}});
    if (!flag) {
      return std::nullopt;
    }
    flags |= *flag;
    word.remove_prefix(std::min(word.size(), name.size() + 1));
  }
  return flags;
}

std::optional<std::uint32_t> parse_protocol(std::string_view word) {
  return byte_or_name(
      word, {{"NONE", 0}, {"TLS", 1}, {"EMAIL", 2}, {"DNSSEC", 3}, {"IPSEC", 4}, {"ALL", 255}});
}

std::optional<std::uint32_t> parse_algorithm(std::string_view word) {
  return byte_or_name(word, {{"RSAMD5", 1},
                             {"DH", 2},
                             {"DSA", 3},
                             {"ECC", 4},
                             {"RSASHA1", 5},
                             {"NSEC3DSA", 6},
                             {"NSEC3RSASHA1", 7},
                             {"RSASHA256", 8},
                             {"RSASHA512", 10},
                             {"ECCGOST", 12},
                             {"ECDSAP256SHA256", 13},
                             {"ECDSAP384SHA384", 14},
                             {"ED25519", 15},
                             {"ED448", 16},
                             {"INDIRECT", 252},
                             {"PRIVATEDNS", 253},
                             {"PRIVATEOID", 254}});
}

std::optional<std::uint32_t> parse_digest_type(std::string_view word) {
  return byte_or_name(word, {{"SHA-1", 1},
                             {"SHA1", 1},
                             {"SHA-256", 2},
                             {"SHA256", 2},
                             {"GOST", 3},
                             {"SHA-384", 4},
                             {"SHA384", 4}});
}

}  // namespace hipresolve::zone
