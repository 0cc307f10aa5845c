#include "cli/zone/record_types.h"

#include <algorithm>
#include <map>
#include <unordered_map>

#include "cli/zone/numbers.h"
#include "common/text.h"

namespace hipresolve::zone {
namespace {

struct KnownType {
  std::string_view name;
  std::vector<Field> fields;
};

// ldns lacks the newer types, and lets the numbers of the others wrap around.
const std::map<int, KnownType>& known_types() {
  using enum Field;
  static const std::map<int, KnownType> types{
      {1, {"A", {kIpv4}}},
      {2, {"NS", {kHost}}},
      {3, {"MD", {}}},
      {4, {"MF", {}}},
      {5, {"CNAME", {kName}}},
      {6, {"SOA", {kHost, kMailbox, kLong, kPeriod, kPeriod, kPeriod, kPeriod}}},
      {7, {"MB", {kName}}},
      {8, {"MG", {kName}}},
      {9, {"MR", {kName}}},
      {10, {"NULL", {}}},
      {11, {"WKS", {kIpv4, kAnyWords}}},
      {12, {"PTR", {kName}}},
      {13, {"HINFO", {kString, kString}}},
      {14, {"MINFO", {kMailbox, kMailbox}}},
      {15, {"MX", {kShort, kHost}}},
      {16, {"TXT", {kStrings}}},
      {17, {"RP", {kMailbox, kName}}},
      {18, {"AFSDB", {kShort, kHost}}},
      {19, {"X25", {kString}}},
      {20, {"ISDN", {kStrings}}},
      {21, {"RT", {kShort, kHost}}},
      {22, {"NSAP", {kNsap}}},
      {23, {"NSAP-PTR", {kName}}},
      {24, {"SIG", {kType, kAlgorithm, kByte, kLong, kTime, kTime, kShort, kName, kBase64}}},
      {25, {"KEY", {kKeyFlags, kProtocol, kAlgorithm, kOptionalBase64}}},
      {26, {"PX", {kShort, kName, kName}}},
      {27, {"GPOS", {kString, kString, kString}}},
      {28, {"AAAA", {kIpv6}}},
      {29, {"LOC", {kLocation}}},
      {30, {"NXT", {kName, kAnyWords}}},
      {31, {"EID", {kHex}}},
      {32, {"NIMLOC", {kHex}}},
      {33, {"SRV", {kShort, kShort, kShort, kHost}}},
      {34, {"ATMA", {kAnyWord}}},
      {35, {"NAPTR", {kShort, kShort, kString, kString, kSubstitution, kName}}},
      {36, {"KX", {kShort, kName}}},
      {37, {"CERT", {kAnyWord, kShort, kAlgorithm, kBase64}}},
      {38, {"A6", {kByte, kAnyWords}}},
      {39, {"DNAME", {kName}}},
      {40, {"SINK", {kByte, kByte, kByte, kOptionalBase64}}},
      {41, {"OPT", {}}},
      {42, {"APL", {kPrefixes}}},
      {43, {"DS", {kShort, kAlgorithm, kDigestType, kHex}}},
      {44, {"SSHFP", {kByte, kByte, kHex}}},
      {45, {"IPSECKEY", {kByte, kByte, kByte, kAnyWord, kOptionalBase64}}},
      {46, {"RRSIG", {kType, kAlgorithm, kByte, kLong, kTime, kTime, kShort, kName, kBase64}}},
      {47, {"NSEC", {kName, kTypes}}},
      {48, {"DNSKEY", {kKeyFlags, kProtocol, kAlgorithm, kBase64}}},
      {49, {"DHCID", {kBase64}}},
      {50, {"NSEC3", {kByte, kByte, kShort, kSalt, kBase32, kTypes}}},
      {51, {"NSEC3PARAM", {kByte, kByte, kShort, kSalt}}},
      {52, {"TLSA", {kByte, kByte, kByte, kHex}}},
      {53, {"SMIMEA", {kByte, kByte, kByte, kHex}}},
      {55, {"HIP", {}}},
      {56, {"NINFO", {kStrings}}},
      {57, {"RKEY", {kKeyFlags, kProtocol, kAlgorithm, kBase64}}},
      {58, {"TALINK", {kName, kName}}},
      {59, {"CDS", {kShort, kAlgorithm, kDigestType, kHex}}},
      {60, {"CDNSKEY", {kKeyFlags, kProtocol, kAlgorithm, kBase64}}},
      {61, {"OPENPGPKEY", {kBase64}}},
      {62, {"CSYNC", {kLong, kShort, kTypes}}},
      {63, {"ZONEMD", {kLong, kByte, kByte, kHex}}},
      {64, {"SVCB", {kShort, kName, kServiceParameters}}},
      {65, {"HTTPS", {kShort, kName, kServiceParameters}}},
      {66, {"DSYNC", {kType, kAnyWord, kShort, kHost}}},
      {67, {"HHIT", {kBase64}}},
      {68, {"BRID", {kBase64}}},
      {99, {"SPF", {kStrings}}},
      {100, {"UINFO", {}}},
      {101, {"UID", {}}},
      {102, {"GID", {}}},
      {103, {"UNSPEC", {}}},
      {104, {"NID", {kShort, kLocator64}}},
      {105, {"L32", {kShort, kIpv4}}},
      {106, {"L64", {kShort, kLocator64}}},
      {107, {"LP", {kShort, kName}}},
      {108, {"EUI48", {kEui48}}},
      {109, {"EUI64", {kEui64}}},
      {249, {"TKEY", {}}},
      {250, {"TSIG", {}}},
      {251, {"IXFR", {}}},
      {252, {"AXFR", {}}},
      {253, {"MAILB", {}}},
      {254, {"MAILA", {}}},
      {255, {"ANY", {}}},
      {256, {"URI", {kShort, kShort, kQuotedString}}},
      {257, {"CAA", {kByte, kTag, kLongString}}},
      {258, {"AVC", {kStrings}}},
      {259, {"DOA", {kLong, kLong, kByte, kString, kAnyWords}}},
      {260, {"AMTRELAY", {kByte, kBit, kByte, kAnyWord}}},
      {261, {"RESINFO", {kStrings}}},
      {262, {"WALLET", {kStrings}}},
      {32768, {"TA", {kShort, kAlgorithm, kDigestType, kHex}}},
      {32769, {"DLV", {kShort, kAlgorithm, kDigestType, kHex}}},
  };
  return types;
}

const KnownType& known_type(RecordType type) {
  static const KnownType unknown;
  const auto found = known_types().find(static_cast<int>(type));
  return found == known_types().end() ? unknown : found->second;
}

std::string in_lower_case(std::string_view word) {
  std::string lower(word);
  for (char& character : lower) {
    character = static_cast<char>(ascii_lower(character));
  }
  return lower;
}

}  // namespace

std::optional<RecordType> parse_type(std::string_view word) {
  static const auto by_name = [] {
    std::unordered_map<std::string, RecordType> types;
    for (const auto& [code, type] : known_types()) {
      types.emplace(in_lower_case(type.name), static_cast<RecordType>(code));
    }
    return types;
  }();
  const std::string name = in_lower_case(word);
  if (const auto found = by_name.find(name); found != by_name.end()) {
    return found->second;
  }
  const auto code =
      name.starts_with("type") ? parse_number(word.substr(4), UINT16_MAX) : std::nullopt;
  return code ? std::optional(static_cast<RecordType>(*code)) : std::nullopt;
}

std::string type_text(RecordType type) {
  const std::string_view name = known_type(type).name;
  return name.empty() ? fmt::format("TYPE{}", static_cast<int>(type)) : std::string(name);
}

bool is_one_of(RecordType type, std::initializer_list<std::string_view> names) {
  return std::ranges::count(names, known_type(type).name) != 0;
}

const std::vector<Field>& fields_of(RecordType type) { return known_type(type).fields; }

bool may_be_in_zone(RecordType type) {
  const int code = static_cast<int>(type);
  const bool is_for_messages = code >= 128 && code <= 255;  // RFC 6895 section 3.1
  return code != 0 && !is_for_messages && !is_one_of(type, {"MD", "MF", "OPT"});
}

}  // namespace hipresolve::zone
