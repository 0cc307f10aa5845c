// Whether BIND takes the fields that only one or two record types have. ldns reads some of them,
// but passes what is out of range or has text behind it.
#pragma once

#include "cli/zone/zone_entries.h"

namespace hipresolve::zone {

// NSEC3's hashes: the digits 0 to V, and no padding.
bool is_base32(std::string_view word);
bool is_nsap(std::string_view word);
// So many pairs of hexadecimal digits, joined by '-' (RFC 7043).
bool is_eui(std::string_view word, std::size_t bytes);
// RFC 6742.
bool is_locator_64(std::string_view word);
// [!]FAMILY:ADDRESS/LENGTH (RFC 3123).
bool is_address_prefix(std::string_view word);
// RFC 1876.
bool is_location(Words words);
// NAPTR's !EXPRESSION!REPLACEMENT!FLAGS, or nothing. The expression itself is not looked into.
bool is_substitution(std::string_view text);
// Of IPSECKEY and AMTRELAY, where `kind` says whether it is none, IPv4, IPv6 or a name.
bool is_gateway(std::string_view kind, std::string_view word);

}  // namespace hipresolve::zone
