#include "cli/zone/hip_text.h"

#include <algorithm>
#include <cctype>

#include "cli/zone/numbers.h"
#include "common/hip_record.h"
#include "common/hit.h"

namespace hipresolve::zone {
namespace {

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

Result<Bytes> parse_hip_text(Words words, const Origin& origin) {
  if (words.size() < 3) {
    return fail("a HIP record needs an algorithm, a HIT and a public key");
  }
  const auto algorithm = parse_number(words[0], UINT8_MAX);
  if (!algorithm) {
    return fail("the algorithm '{}' is not a number up to 255 (1 DSA, 2 RSA, 3 ECDSA, 4 EdDSA)",
                printable(words[0]));
  }
  if (const auto address = IpAddress::parse(words[1]); address && !address->is_v4()) {
    return fail("the HIT is written as an address; a zone file needs {}", to_hex(address->bytes()));
  }
  auto hit = from_hex(words[1]);
  if (!hit) {
    return fail("the HIT '{}' is not pairs of hexadecimal digits", printable(words[1]));
  }
  auto key = from_base64(words[2]);
  if (!key) {
    return fail("the public key is not valid Base64");
  }
  auto rdata =
      HipRecord{static_cast<KeyAlgorithm>(*algorithm), std::move(*hit), std::move(*key)}.encode();
  for (std::size_t i = 3; rdata && i < words.size(); ++i) {
    const auto server = parse_zone_name(words[i], origin);
    if (!server) {
      return tl::unexpected(server.error());
    }
    append(*rdata, server->wire());
  }
  return rdata;
}

std::size_t count_key_pieces(Words words) {
  constexpr std::size_t kLongestKeyText = 6000;  // RSA at its limits
  constexpr std::size_t kLongestLabel = 63;
  const auto number = words.size() < 4 ? std::nullopt : parse_number(words[0], UINT8_MAX);
  if (!number || !has_only_base64_digits(words[3])) {
    return 1;
  }
  const auto algorithm = static_cast<KeyAlgorithm>(*number);
  const Bytes hit = from_hex(words[1]).value_or(Bytes());

  // A relative RVS name can pass for Base64, and the start of an RSA key for a shorter key. So the
  // pieces must fit better together than the first does alone, or else be unlike a host name.
  std::string key(words[2]);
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
