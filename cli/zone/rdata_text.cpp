#include "cli/zone/rdata_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>

#include "cli/zone/ldns_handle.h"
#include "common/hit.h"

namespace hipresolve::zone {
namespace {

constexpr std::string_view kGenericMark = "\\#";

// ldns would turn a mistyped digit into some byte, and follow compression pointers.
Result<Bytes> parse_generic(Words words) {
  const auto size = words.empty() ? std::nullopt : parse_decimal(words.front(), UINT16_MAX);
  if (!size) {
    return fail("\\# must be followed by a length of 0 to 65535");
  }
  auto rdata = from_hex(fmt::format("{}", fmt::join(words.subspan(1), "")));
  if (!rdata) {
    return fail("the generic data is not pairs of hexadecimal digits");
  }
  if (rdata->size() != *size) {
    return fail("the generic length is {}, but {} bytes follow", *size, rdata->size());
  }
  return std::move(*rdata);
}

// ldns says only "syntax error" about any of these.
Result<void> check_hip_words(Words words) {
  if (words.size() < 3) {
    return fail("a HIP record needs an algorithm, a HIT and a public key");
  }
  if (!parse_decimal(words[0], UINT8_MAX)) {
    return fail("the algorithm '{}' is not a number up to 255 (1 DSA, 2 RSA, 3 ECDSA, 4 EdDSA)",
                printable(words[0]));
  }
  if (const auto hit = Hit::parse(words[1])) {
    return fail("the HIT is written as an address; a zone file needs {}", to_hex(hit->bytes()));
  }
  if (!from_hex(words[1])) {
    return fail("the HIT '{}' is not pairs of hexadecimal digits", printable(words[1]));
  }
  if (!from_base64(words[2])) {
    return fail("the public key is not valid Base64");
  }
  return {};
}

// How many words come before the domain names, which end a record.
std::size_t count_words_before_names(RecordType type, Words words) {
  if (type == RecordType::kHip) {
    return 3;
  }
  return type == RecordType::kCname || type == RecordType::kDname ? 0 : words.size();
}

Result<Bytes> parse_with_ldns(RecordType type, const std::string& text) {
  // ldns cuts longer text short, and honours the generic mark in the middle of a record.
  if (text.size() >= LDNS_MAX_PACKETLEN) {
    return fail("the record's text is longer than {} characters", LDNS_MAX_PACKETLEN - 1);
  }
  if (text.find(kGenericMark) != std::string::npos) {
    return fail("\\# must come straight after the type");
  }
  const std::string line = fmt::format(". 0 IN TYPE{} {}", static_cast<int>(type), text);
  ldns_rr* parsed = nullptr;
  errno = 0;  // for HIP algorithm 0, ldns takes any earlier error for its own
  const ldns_status status = ldns_rr_new_frm_str(&parsed, line.c_str(), 0, nullptr, nullptr);
  const LdnsRecord record(parsed);
  if (status != LDNS_STATUS_OK) {
    return fail("cannot read '{}': {}", printable(text), ldns_get_errorstr_by_id(status));
  }
  Bytes rdata;
  for (std::size_t i = 0; i < ldns_rr_rd_count(record.get()); ++i) {
    const ldns_rdf* field = ldns_rr_rdf(record.get(), i);
    append(rdata, {ldns_rdf_data(field), ldns_rdf_size(field)});
  }
  return rdata;
}

enum class KeyFit { kNoKey, kSomeKey, kKeyOfTheHit };

KeyFit fit_of(KeyAlgorithm algorithm, const Bytes& hit, const std::string& base64) {
  const auto identity = HostIdentity::check(algorithm, from_base64(base64).value_or(Bytes()));
  if (!identity) {
    return KeyFit::kNoKey;
  }
  for (const HipVersion version : {HipVersion::kV2, HipVersion::kV1}) {
    const auto derived = Hit::derive(*identity, version, hit);
    if (derived && std::ranges::equal(derived->bytes(), hit)) {
      return KeyFit::kKeyOfTheHit;
    }
  }
  return KeyFit::kSomeKey;
}

bool has_only_base64_digits(std::string_view word) {
  return std::ranges::all_of(as_bytes(word), [](std::uint8_t c) {
    return std::isalnum(c) != 0 || c == '+' || c == '/' || c == '=';
  });
}

}  // namespace

Result<DomainName> parse_zone_name(std::string_view word, const std::optional<DomainName>& origin) {
  auto name = word == "@" ? DomainName() : DomainName::parse(word);
  if (!name || ldns_dname_str_absolute(std::string(word).c_str())) {
    return name;
  }
  if (!origin) {
    return fail("'{}' is a relative name, and no $ORIGIN comes before it: give --origin ZONE",
                printable(word));
  }
  return name->under(*origin);
}

Result<Bytes> parse_rdata(RecordType type, Words words, const std::optional<DomainName>& origin) {
  if (!words.empty() && words.front() == kGenericMark) {
    return parse_generic(words.subspan(1));
  }
  if (type == RecordType::kHip) {
    if (const auto checked = check_hip_words(words); !checked) {
      return tl::unexpected(checked.error());
    }
  }
  const std::size_t before_names = count_words_before_names(type, words);
  if (words.empty() || (before_names == 0 && words.size() > 1)) {
    return fail("the record has {}", words.empty() ? "no data" : "more than one target");
  }
  Result<Bytes> rdata;
  if (before_names > 0) {
    rdata = parse_with_ldns(type, fmt::format("{}", fmt::join(words.first(before_names), " ")));
  }
  // With no origin, ldns would quietly put a relative name under the root.
  for (std::size_t i = before_names; rdata && i < words.size(); ++i) {
    const auto name = parse_zone_name(words[i], origin);
    if (!name) {
      return tl::unexpected(name.error());
    }
    append(*rdata, name->wire());
    if (rdata->size() > UINT16_MAX) {
      return fail("the record has more than {} bytes", UINT16_MAX);
    }
  }
  return rdata;
}

std::size_t count_key_pieces(Words words) {
  constexpr std::size_t kLongestKeyText = 6000;  // RSA at its limits
  constexpr std::size_t kLongestLabel = 63;
  const auto number = words.size() < 4 ? std::nullopt : parse_decimal(words[0], UINT8_MAX);
  if (!number || !has_only_base64_digits(words[3])) {
    return 1;
  }
  const auto algorithm = static_cast<KeyAlgorithm>(*number);
  const Bytes hit = from_hex(words[1]).value_or(Bytes());

  // A relative RVS name can pass for Base64, and the start of an RSA key for a shorter key. So the
  // pieces must fit better together than the first does alone, or else be unlike a host name.
  std::string key = words[2];
  KeyFit best = fit_of(algorithm, hit, key);
  std::size_t pieces = 1;
  bool is_unlike_names = false;
  for (std::size_t i = 3; i < words.size() && has_only_base64_digits(words[i]); ++i) {
    key += words[i];
    if (key.size() > kLongestKeyText) {
      break;
    }
    is_unlike_names = is_unlike_names || words[i].size() > kLongestLabel ||
                      words[i].find_first_of("+/=") != std::string::npos;
    const KeyFit fit = fit_of(algorithm, hit, key);
    if (fit > best || (fit == best && is_unlike_names)) {
      best = fit;
      pieces = i - 1;
    }
  }
  return pieces;
}

}  // namespace hipresolve::zone
