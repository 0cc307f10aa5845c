#include "cli/zone/rdata_text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "cli/zone/field_text.h"
#include "cli/zone/hip_text.h"
#include "cli/zone/numbers.h"
#include "cli/zone/rare_fields.h"

namespace hipresolve::zone {
namespace {

constexpr std::string_view kGenericMark = "\\#";

Result<Bytes> parse_generic(RecordType type, Words words) {
  const auto size = words.empty() ? std::nullopt : parse_number(words.front(), UINT16_MAX);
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
  if (const auto names = names_in(type, *rdata); !names) {
    return fail("the generic data is no {} record: {}", type_text(type), names.error());
  }
  return std::move(*rdata);
}

Result<Bytes> parse_fields(RecordType type, Words words, const Origin& origin) {
  const std::vector<Field>& fields = fields_of(type);
  if (fields.empty()) {
    return fail("the data of {} must be written as \\# LENGTH HEX", type_text(type));
  }
  if (fields.back() != Field::kStrings && std::ranges::count(words, kGenericMark) != 0) {
    return fail("\\# must come straight after the type");
  }
  if (is_one_of(type, {"IPSECKEY", "AMTRELAY"}) && words.size() > 3) {
    const std::string_view kind = words[is_one_of(type, {"IPSECKEY"}) ? 1 : 2];
    if (!is_gateway(kind, words[3])) {
      return fail("'{}' is not a gateway of type {}", printable(words[3]), printable(kind));
    }
  }
  Bytes rdata;
  for (const Field field : fields) {
    if (words.empty() && !may_be_empty(field)) {
      return fail("the {} record has {}", type_text(type),
                  rdata.empty() ? "no data" : "too few fields");
    }
    const std::size_t count = takes_the_rest(field) ? words.size() : 1;
    const auto bytes = parse_field(field, words.first(count), origin);
    if (!bytes) {
      return tl::unexpected(bytes.error());
    }
    append(rdata, *bytes);
    words = words.subspan(count);
  }
  if (!words.empty()) {
    return fail("'{}' is one word too many for the {} record", printable(words.front()),
                type_text(type));
  }
  return rdata;
}

// A digest of a known kind has one size, and a key is there unless its flags deny it.
Result<void> check_last_field(RecordType type, const Bytes& rdata) {
  const auto check_digest = [&](std::size_t kind_at, std::vector<std::size_t> sizes) {
    const std::size_t kind = kind_at < rdata.size() ? rdata[kind_at] : 0;
    const std::size_t wanted = kind < sizes.size() ? sizes[kind] : 0;
    const std::size_t size = rdata.size() - kind_at - 1;
    return wanted == 0 || size == wanted
               ? Result<void>()
               : fail("a digest of type {} has {} bytes, not {}", kind, wanted, size);
  };
  if (is_one_of(type, {"DS", "CDS", "DLV", "TA"})) {
    return check_digest(3, {0, 20, 32, 0, 48});
  }
  if (is_one_of(type, {"SSHFP"})) {
    return check_digest(1, {0, 20, 32});
  }
  if (is_one_of(type, {"ZONEMD"})) {
    return check_digest(5, {0, 48, 64});
  }
  if (type == RecordType::kKey && rdata.size() >= 4 && (rdata[0] >= 0xC0) != (rdata.size() == 4)) {
    return fail("the KEY record's flags say that it has {} key", rdata.size() == 4 ? "a" : "no");
  }
  return {};
}

// 0 where it varies.
std::size_t size_on_wire(Field field) {
  switch (field) {
    case Field::kByte:
    case Field::kProtocol:
    case Field::kAlgorithm:
    case Field::kDigestType:
      return 1;
    case Field::kShort:
    case Field::kKeyFlags:
      return 2;
    case Field::kLong:
    case Field::kPeriod:
    case Field::kIpv4:
      return 4;
    case Field::kIpv6:
      return 16;
    default:
      return 0;
  }
}

}  // namespace

bool is_generic(RecordType type, Words words) {
  if (words.empty() || words.front() != kGenericMark) {
    return false;
  }
  // In a TXT record the mark may just be text.
  return !is_one_of(type, {"TXT"}) || (words.size() > 1 && parse_number(words[1], UINT32_MAX));
}

Result<Bytes> parse_rdata(RecordType type, Words words, const Origin& origin) {
  if (!may_be_in_zone(type)) {
    return fail("a zone cannot hold records of type {}", type_text(type));
  }
  auto rdata = is_generic(type, words)    ? parse_generic(type, words.subspan(1))
               : type == RecordType::kHip ? parse_hip_text(words, origin)
                                          : parse_fields(type, words, origin);
  if (!rdata) {
    return rdata;
  }
  if (rdata->size() > UINT16_MAX) {
    return fail("the record is longer than {} bytes", UINT16_MAX);
  }
  return check_last_field(type, *rdata).map([&] { return std::move(*rdata); });
}

Result<std::vector<NameField>> names_in(RecordType type, ByteView rdata) {
  std::vector<NameField> names;
  ByteReader reader(rdata);
  for (const Field field : fields_of(type)) {
    if (field == Field::kName || field == Field::kHost || field == Field::kMailbox) {
      auto name = DomainName::read(reader);
      if (!name) {
        return tl::unexpected(name.error());
      }
      names.push_back({field, std::move(*name)});
    } else if (size_on_wire(field) == 0) {
      return names;
    } else if (!reader.take(size_on_wire(field))) {
      return fail("it is too short");
    }
  }
  if (!fields_of(type).empty() && !reader.rest().empty()) {
    return fail("it is too long");
  }
  return names;
}

}  // namespace hipresolve::zone
