#include "cli/keys/dns_keys.h"

#include <map>

#include "cli/keys/text_lines.h"
#include "common/text.h"

namespace hipresolve::keys {
namespace {

using RecordWords = std::span<const std::string_view>;

// Without comments, and with what parentheses hold on one line.
std::string one_record_a_line(std::string_view text) {
  std::string records;
  bool is_open = false;
  for (const std::string_view line : split_at(text, "\n")) {
    for (const char character : line.substr(0, line.find(';'))) {
      const bool is_parenthesis = character == '(' || character == ')';
      is_open = is_parenthesis ? character == '(' : is_open;
      records += is_parenthesis ? ' ' : character;
    }
    records += is_open ? ' ' : '\n';
  }
  return records;
}

// FLAGS 3 ALGORITHM KEY...
bool is_key_data(RecordWords words) {
  const auto is_number = [](std::string_view word) {
    return word.find_first_not_of("0123456789") == std::string_view::npos;
  };
  return words.size() >= 4 && is_number(words[0]) && words[1] == "3" && is_number(words[2]);
}

// HIP took its key layouts from DNSSEC, so only the algorithm's number differs.
Result<HostIdentity> identity_in_key_data(RecordWords words) {
  using enum KeyAlgorithm;
  static const std::map<std::string_view, KeyAlgorithm> algorithms{
      {"1", kRsa}, {"3", kDsa},  {"5", kRsa},    {"6", kDsa},    {"7", kRsa},
      {"8", kRsa}, {"10", kRsa}, {"13", kEcdsa}, {"14", kEcdsa}, {"15", kEdDsa}};
  const std::string_view number = words[2];
  if (number == "4") {
    return fail(
        "this is an elliptic curve KEY record: convert it with 'hipctl ecckey to-hip FILE'");
  }
  if (!algorithms.contains(number)) {
    return fail("the DNS key has algorithm {}; HIP takes RSA, DSA, ECDSA and Ed25519",
                printable(number));
  }
  std::string base64;
  for (const std::string_view word : words.subspan(3)) {
    base64 += word;
  }
  const auto key = from_base64(base64);
  return key ? HostIdentity::check(algorithms.at(number), *key)
             : fail("the DNS key is not valid Base64");
}

std::optional<StoredIdentity> key_in_record(RecordWords words) {
  constexpr std::size_t kMostWordsBeforeType = 3;  // owner, TTL and class
  if (is_key_data(words)) {
    return StoredIdentity{identity_in_key_data(words)};  // dig +short
  }
  for (std::size_t i = 0; i < words.size() && i <= kMostWordsBeforeType; ++i) {
    const auto is = [&](std::string_view type) { return equal_ignoring_case(words[i], type); };
    if (is("RRSIG")) {
      break;  // its data starts with the type that it signs
    }
    if ((is("DNSKEY") || is("CDNSKEY") || is("KEY")) && is_key_data(words.subspan(i + 1))) {
      return StoredIdentity{identity_in_key_data(words.subspan(i + 1)),
                            std::string(i > 0 ? words[0] : "")};
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<StoredIdentity> find_dns_keys(std::string_view text) {
  std::vector<StoredIdentity> identities;
  const std::string records = one_record_a_line(text);
  for (const std::string_view record : split_at(records, "\n")) {
    if (auto identity = key_in_record(split_at(record, " \t"))) {
      identities.push_back(std::move(*identity));
    }
    if (identities.size() > kMostIdentities) {
      break;
    }
  }
  return identities;
}

}  // namespace hipresolve::keys
