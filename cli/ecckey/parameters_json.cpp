#include "cli/ecckey/parameters_json.h"

#include "common/text.h"

namespace hipresolve::cli {
namespace {

ecckey::Number number_in_json(const Json& value, const std::string& name) {
  const auto number = value.is_string()           ? ecckey::parse_number(value.get<std::string>())
                      : value.is_number_integer() ? ecckey::parse_number(value.dump())
                                                  : std::nullopt;
  if (!number) {
    throw CommandError(fmt::format(
        R"({} must be an integer; write a large one as a string, such as "0x1F" or "31")", name));
  }
  return *number;
}

template <typename Integer>
Integer bounded_in_json(const Json& value, const std::string& name, Integer largest) {
  const ecckey::Number number = number_in_json(value, name);
  if (number < 0 || number > largest) {
    throw CommandError(fmt::format("{} must be from 0 to {}", name, largest));
  }
  return static_cast<Integer>(NTL::conv<long>(number));
}

void set_from_json(ecckey::KeyRecord& record, const std::string& name, const Json& value) {
  if (name == "SET") {
    record.predefined_set = bounded_in_json<std::uint8_t>(value, name, 127);
  } else if (name == "M") {
    record.flag_m = bounded_in_json(value, name, 1) == 1;
  } else if (name == "FMT") {
    record.format = ecckey::FieldFormat{bounded_in_json<std::uint8_t>(value, name, 7)};
  } else if (name == "FLAG_A") {
    record.flag_a = bounded_in_json(value, name, 1) == 1;
  } else if (name == "FLAG_B") {
    record.flag_b = bounded_in_json(value, name, 1) == 1;
  } else if (const auto parameter = ecckey::parameter_named(name)) {
    record.values[*parameter] = number_in_json(value, name);
  } else {
    throw CommandError(fmt::format("'{}' is not a parameter of an ECC key", printable(name)));
  }
}

}  // namespace

Json key_record_json(const ecckey::KeyRecord& record) {
  Json parameters;
  if (record.predefined_set) {
    parameters["SET"] = *record.predefined_set;
  } else {
    parameters = {{"M", int{record.flag_m}},
                  {"FMT", static_cast<int>(record.format)},
                  {"FLAG_A", int{record.flag_a}},
                  {"FLAG_B", int{record.flag_b}}};
  }
  for (const auto& [parameter, value] : record.values) {
    parameters[std::string(name_of(parameter))] =
        has_two_octets(parameter) ? Json(NTL::conv<long>(value)) : Json(ecckey::hex_text(value));
  }
  return {{"flags", record.flags}, {"protocol", record.protocol}, {"parameters", parameters}};
}

ecckey::KeyRecord key_record_from_json(const Json& json) {
  if (!json.contains("parameters") || !json["parameters"].is_object()) {
    throw CommandError(R"(the JSON needs an object "parameters", as 'ecckey decode' prints it)");
  }
  ecckey::KeyRecord record;
  if (json.contains("flags")) {
    record.flags = bounded_in_json<std::uint16_t>(json["flags"], "flags", UINT16_MAX);
  }
  if (json.contains("protocol")) {
    record.protocol = bounded_in_json<std::uint8_t>(json["protocol"], "protocol", UINT8_MAX);
  }
  const Json& parameters = json["parameters"];
  for (const auto& item : parameters.items()) {
    set_from_json(record, item.key(), item.value());
  }
  if (record.predefined_set && parameters.size() > 1 + record.values.size()) {
    throw CommandError("SET takes the place of M, FMT, FLAG_A and FLAG_B");
  }
  return record;
}

}  // namespace hipresolve::cli
