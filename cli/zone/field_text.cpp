#include "cli/zone/field_text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>

#include "cli/zone/mnemonics.h"
#include "cli/zone/numbers.h"
#include "cli/zone/rare_fields.h"
#include "cli/zone/service_parameters.h"
#include "common/ip_address.h"

namespace hipresolve::zone {
namespace {

std::string joined(Words words, std::string_view separator) {
  return fmt::format("{}", fmt::join(words, separator));
}

Bytes bytes_of(ByteView view) { return {view.begin(), view.end()}; }

Result<Bytes> expecting(std::string_view wanted, std::string_view text,
                        std::optional<Bytes> value) {
  if (!value) {
    return fail("cannot read '{}': it is not {}", printable(text), wanted);
  }
  return std::move(*value);
}

Result<Bytes> text_if(bool is_valid, std::string_view wanted, std::string_view text) {
  return expecting(wanted, text, is_valid ? std::optional(bytes_of(as_bytes(text))) : std::nullopt);
}

std::optional<Bytes> big_endian(std::optional<std::uint32_t> number, std::size_t size) {
  if (!number) {
    return std::nullopt;
  }
  Bytes bytes;
  append_u32(bytes, *number);
  return bytes_of(ByteView(bytes).last(size));
}

std::optional<Bytes> address_bytes(std::string_view word, bool is_v4) {
  const auto address = IpAddress::parse(word);
  return address && address->is_v4() == is_v4 ? std::optional(bytes_of(address->bytes()))
                                              : std::nullopt;
}

Result<Bytes> parse_strings(Words words, std::size_t longest) {
  Bytes texts;
  for (const std::string_view word : words) {
    const auto text = unescaped(word);
    if (!text) {
      return fail("'{}' has an escape that is neither \\X nor \\000 to \\255", printable(word));
    }
    if (text->size() > longest) {
      return fail("a string has {} bytes, and the limit is {}: split it into several", text->size(),
                  longest);
    }
    texts.push_back(static_cast<std::uint8_t>(text->size()));
    append(texts, as_bytes(*text));
  }
  return texts;
}

bool is_tag(std::string_view word) {
  return std::ranges::all_of(as_bytes(word), [](std::uint8_t c) { return std::isalnum(c) != 0; });
}

Result<Bytes> parse_types(Words words) {
  for (const std::string_view word : words) {
    if (!parse_type(word)) {
      return text_if(false, "a record type", word);
    }
  }
  return bytes_of(as_bytes(joined(words, " ")));
}

Result<Bytes> parse_words(Field field, Words words) {
  const std::string text = joined(words, " ");
  switch (field) {
    case Field::kStrings:
      return parse_strings(words, UINT8_MAX);
    case Field::kBase64:
    case Field::kOptionalBase64:
      return words.empty() ? Bytes() : expecting("Base64", text, from_base64(joined(words, "")));
    case Field::kHex:
      return expecting("pairs of hexadecimal digits", text, from_hex(joined(words, "")));
    case Field::kTypes:
      return parse_types(words);
    case Field::kLocation:
      return text_if(is_location(words), "a location such as 52 22 N 4 53 E 2m", text);
    case Field::kPrefixes:
      return text_if(std::ranges::all_of(words, is_address_prefix),
                     "a list of prefixes such as 1:192.0.2.0/24", text);
    case Field::kServiceParameters:
      return check_service_parameters(words).map([&] { return bytes_of(as_bytes(text)); });
    default:
      return bytes_of(as_bytes(text));
  }
}

}  // namespace

Result<Bytes> parse_field(Field field, Words words, const Origin& origin) {
  if (takes_the_rest(field)) {
    return parse_words(field, words);
  }
  const std::string_view word = words.front();
  switch (field) {
    case Field::kBit:
      return text_if(parse_number(word, 1).has_value(), "0 or 1", word);
    case Field::kByte:
      return expecting("a number up to 255", word, big_endian(parse_number(word, UINT8_MAX), 1));
    case Field::kShort:
      return expecting("a number up to 65535", word, big_endian(parse_number(word, UINT16_MAX), 2));
    case Field::kLong:
      return expecting("a number up to 4294967295", word,
                       big_endian(parse_number(word, UINT32_MAX), 4));
    case Field::kPeriod:
      return expecting("a time of up to 4294967295 seconds", word,
                       big_endian(parse_period(word), 4));
    case Field::kTime:
      return text_if(is_date(word) || parse_number(word, UINT32_MAX), "YYYYMMDDHHMMSS", word);
    case Field::kIpv4:
      return expecting("an IPv4 address", word, address_bytes(word, true));
    case Field::kIpv6:
      return expecting("an IPv6 address", word, address_bytes(word, false));
    case Field::kName:
    case Field::kHost:
    case Field::kMailbox:
      return parse_zone_name(word, origin).map([](const auto& name) {
        return bytes_of(name.lower_case().wire());
      });
    case Field::kString:
      return parse_strings(words, UINT8_MAX);
    case Field::kLongString:
      return parse_strings(words, UINT16_MAX);
    case Field::kQuotedString:
      return is_quoted(word) ? parse_strings(words, UINT16_MAX) : text_if(false, "in quotes", word);
    case Field::kTag:
      return text_if(is_tag(word), "a tag of letters and digits", word);
    case Field::kKeyFlags:
      return expecting("key flags, a number up to 65535", word,
                       big_endian(parse_key_flags(word), 2));
    case Field::kProtocol:
      return expecting("a protocol, a number up to 255", word, big_endian(parse_protocol(word), 1));
    case Field::kAlgorithm:
      return expecting("an algorithm, a number up to 255", word,
                       big_endian(parse_algorithm(word), 1));
    case Field::kDigestType:
      return expecting("a digest type, a number up to 255", word,
                       big_endian(parse_digest_type(word), 1));
    case Field::kType:
      return text_if(parse_type(word) || parse_number(word, UINT16_MAX), "a record type", word);
    case Field::kSalt:
      return text_if(word == "-" || from_hex(word), "'-' or pairs of hexadecimal digits", word);
    case Field::kBase32:
      return text_if(is_base32(word), "Base32 without padding", word);
    case Field::kNsap:
      return text_if(is_nsap(word), "0x and pairs of hexadecimal digits", word);
    case Field::kEui48:
      return text_if(is_eui(word, 6), "an address such as 00-00-5e-00-53-2a", word);
    case Field::kEui64:
      return text_if(is_eui(word, 8), "eight bytes joined by '-'", word);
    case Field::kLocator64:
      return text_if(is_locator_64(word), "four groups such as 2001:db8:1140:1000", word);
    case Field::kSubstitution:
      return is_substitution(unescaped(word).value_or(""))
                 ? parse_strings(words, UINT8_MAX)
                 : text_if(false, "!EXPRESSION!REPLACEMENT!", word);
    default:
      return bytes_of(as_bytes(word));
  }
}

}  // namespace hipresolve::zone
