#include "cli/ecckey/key_record.h"

#include <algorithm>
#include <array>

namespace hipresolve::ecckey {
namespace {

constexpr std::array<std::string_view, 16> kParameterNames{
    "P", "F", "DEG", "DEGH", "DEGI", "DEGJ", "TRDV", "H",
    "K", "Q", "A",   "ALTA", "B",    "C",    "G",    "Y"};

constexpr std::uint8_t kFlagS = 0x80;
constexpr std::uint8_t kFlagM = 0x40;
constexpr std::uint8_t kFlagA = 0x04;
constexpr std::uint8_t kFlagB = 0x02;
constexpr int kFormatShift = 3;
constexpr std::uint8_t kSignBit = 0x80;
constexpr std::size_t kLongestPlainLength = 64;
constexpr std::size_t kLargestLengthOctet = 110;

std::size_t size_for(std::size_t length_octet) {
  return length_octet <= kLongestPlainLength ? length_octet : 16 * (length_octet - 60);
}

bool takes_sign(Parameter parameter) {
  return parameter == Parameter::kH || parameter == Parameter::kK;
}

std::vector<Parameter> field_parameters(const KeyRecord& record) {
  using enum Parameter;
  switch (record.format) {
    case FieldFormat::kPrime:
      return {};
    case FieldFormat::kExplicit:
      return {kF};
    case FieldFormat::kImplicit:
      return {kDeg};
    case FieldFormat::kBinomial:
      return {kDeg, kK};
    case FieldFormat::kTrinomial:
      return record.flag_m ? std::vector{kDeg, kDegH, kH, kK} : std::vector{kDeg, kDegH};
    case FieldFormat::kQuotient:
      return {kDeg, kDegH, kTrdv};
    case FieldFormat::kPentanomial:
      return {kDeg, kDegH, kDegI, kDegJ};
  }
  return {};
}

std::vector<Parameter> layout_of(const KeyRecord& record) {
  using enum Parameter;
  if (record.predefined_set) {
    return {kY};
  }
  std::vector<Parameter> layout = field_parameters(record);
  for (const Parameter parameter : {kQ, record.flag_a && !record.flag_m ? kAltA : kA, kB, kG, kY}) {
    layout.push_back(parameter);
  }
  if (record.flag_m) {
    layout.push_back(kP);
  } else if (record.flag_b) {
    layout.push_back(kC);
  }
  std::ranges::sort(layout);
  return layout;
}

// RFC 2535 section 3.1.2.
Result<void> check_key_flags(std::uint16_t flags) {
  if ((flags & 0xC000) == 0xC000) {
    return fail("the KEY flags {} say that the record holds no key", flags);
  }
  if ((flags & 0x1000) != 0) {
    return fail("the KEY flags {} announce extended flags, which the ECC format has no room for",
                flags);
  }
  return {};
}

Result<void> check_format(const KeyRecord& record) {
  using enum FieldFormat;
  const int number = static_cast<int>(record.format);
  if (record.predefined_set) {
    return *record.predefined_set < kFlagS ? Result<void>() : fail("predefined sets end at 127");
  }
  if (record.format > kPentanomial) {
    return fail("FMT={} is not defined", number);
  }
  if (!record.flag_m && (record.format == kPrime || record.format == kBinomial)) {
    return fail("FMT={} with M=0 is forbidden: a {} needs an odd P", number,
                record.format == kPrime ? "field mod P" : "binomial");
  }
  if (record.flag_m && record.format >= kQuotient) {
    return fail("FMT={} with M=1 is forbidden: a {} needs P=2", number,
                record.format == kQuotient ? "trinomial quotient" : "pentanomial");
  }
  return {};
}

Result<void> check_values(const KeyRecord& record) {
  using enum Parameter;
  if (record.predefined_set) {
    return {};
  }
  if (record.flag_m && record.flag_a && record[kP] == 3) {
    return fail("the A flag with P=3 is forbidden");
  }
  if (record.format == FieldFormat::kPentanomial &&
      !(record[kDeg] > record[kDegH] && record[kDegH] > record[kDegI] &&
        record[kDegI] > record[kDegJ] && record[kDegJ] > 0)) {
    return fail("a pentanomial needs DEG > DEGH > DEGI > DEGJ > 0");
  }
  if (record.format == FieldFormat::kTrinomial &&
      !(record[kDeg] > record[kDegH] && record[kDegH] > 0)) {
    return fail("a trinomial needs DEG > DEGH > 0");
  }
  return {};
}

Result<Number> read_value(ByteReader& reader, Parameter parameter) {
  std::size_t size = 2;
  bool is_negative = false;
  if (!has_two_octets(parameter)) {
    const auto octet = reader.take_u8();
    if (!octet) {
      return fail("the record ends before L{}", name_of(parameter));
    }
    is_negative = takes_sign(parameter) && (*octet & kSignBit) != 0;
    const std::size_t length = *octet - (is_negative ? kSignBit : 0);
    if (length > kLargestLengthOctet) {
      return fail("L{} is {}; lengths end at {}", name_of(parameter), length, kLargestLengthOctet);
    }
    size = size_for(length);
  }
  const auto bytes = reader.take(size);
  if (!bytes) {
    return fail("{} takes {} bytes, but only {} follow", name_of(parameter), size,
                reader.rest().size());
  }
  return is_negative ? -to_number(*bytes) : to_number(*bytes);
}

Result<void> write_value(Bytes& rdata, Parameter parameter, const Number& value) {
  const std::size_t needed = NumBytes(value);
  const std::size_t room = has_two_octets(parameter) ? 2 : size_for(kLargestLengthOctet);
  if (needed > room) {
    return fail("{} has {} bytes; the limit is {}", name_of(parameter), needed, room);
  }
  if (sign(value) < 0 && !takes_sign(parameter)) {
    return fail("{} is negative, and only H and K have a sign", name_of(parameter));
  }
  if (has_two_octets(parameter)) {
    append(rdata, to_bytes(value, 2));
    return {};
  }
  const std::size_t length = needed <= kLongestPlainLength ? needed : (needed + 15) / 16 + 60;
  rdata.push_back(static_cast<std::uint8_t>(length | (sign(value) < 0 ? kSignBit : 0)));
  append(rdata, to_bytes(value, size_for(length)));
  return {};
}

Result<void> read_values(ByteReader& reader, KeyRecord& record) {
  for (const Parameter parameter : layout_of(record)) {
    const auto value = read_value(reader, parameter);
    if (!value) {
      return tl::unexpected(value.error());
    }
    record.values[parameter] = *value;
  }
  if (!reader.rest().empty()) {
    return fail("{} bytes are left over after Y", reader.rest().size());
  }
  return {};
}

Result<void> write_values(Bytes& rdata, const KeyRecord& record) {
  const std::vector<Parameter> layout = layout_of(record);
  for (const auto& [parameter, value] : record.values) {
    if (std::ranges::count(layout, parameter) == 0) {
      return fail("{} has no place in a record with these flags", name_of(parameter));
    }
  }
  for (const Parameter parameter : layout) {
    if (!record.values.contains(parameter)) {
      return fail("{} is missing, and a record with these flags needs it", name_of(parameter));
    }
    if (auto written = write_value(rdata, parameter, record[parameter]); !written) {
      return written;
    }
  }
  return {};
}

std::uint8_t flags_octet(const KeyRecord& record) {
  if (record.predefined_set) {
    return kFlagS | *record.predefined_set;
  }
  return static_cast<std::uint8_t>((record.flag_m ? kFlagM : 0) |
                                   static_cast<int>(record.format) << kFormatShift |
                                   (record.flag_a ? kFlagA : 0) | (record.flag_b ? kFlagB : 0));
}

}  // namespace

std::string_view name_of(Parameter parameter) {
  return kParameterNames.at(static_cast<std::size_t>(parameter));
}

std::optional<Parameter> parameter_named(std::string_view name) {
  const auto* found = std::ranges::find(kParameterNames, name);
  if (found == kParameterNames.end()) {
    return std::nullopt;
  }
  return static_cast<Parameter>(found - kParameterNames.begin());
}

bool has_two_octets(Parameter parameter) {
  return (parameter >= Parameter::kDeg && parameter <= Parameter::kTrdv) ||
         parameter == Parameter::kAltA;
}

Result<KeyRecord> KeyRecord::decode(ByteView rdata) {
  ByteReader reader(rdata);
  const auto key_flags = reader.take_u16();
  const auto key_protocol = reader.take_u8();
  const auto algorithm = reader.take_u8();
  if (!key_flags || !key_protocol || !algorithm) {
    return fail("the record has {} bytes, too few for its 4-byte header", rdata.size());
  }
  if (*algorithm != kEccAlgorithm) {
    return fail("the KEY algorithm is {}, not {} (ECC)", *algorithm, kEccAlgorithm);
  }
  if (const auto checked = check_key_flags(*key_flags); !checked) {
    return tl::unexpected(checked.error());
  }
  const auto octet = reader.take_u8();
  if (!octet) {
    return fail("the record ends before its key");
  }
  KeyRecord record{*key_flags, *key_protocol};
  if ((*octet & kFlagS) != 0) {
    record.predefined_set = static_cast<std::uint8_t>(*octet - kFlagS);
  } else {  // The last bit, Z, must be ignored.
    record.flag_m = (*octet & kFlagM) != 0;
    record.format = static_cast<FieldFormat>(*octet >> kFormatShift & 7);
    record.flag_a = (*octet & kFlagA) != 0;
    record.flag_b = (*octet & kFlagB) != 0;
  }
  return check_format(record)
      .and_then([&] { return read_values(reader, record); })
      .and_then([&] { return check_values(record); })
      .map([&] { return record; });
}

Result<Bytes> KeyRecord::encode() const {
  Bytes rdata;
  append_u16(rdata, flags);
  append(rdata, std::array{protocol, kEccAlgorithm, flags_octet(*this)});
  return check_key_flags(flags)
      .and_then([&] { return check_format(*this); })
      .and_then([&] { return write_values(rdata, *this); })
      .and_then([&] { return check_values(*this); })
      .map([&] { return rdata; });
}

}  // namespace hipresolve::ecckey
