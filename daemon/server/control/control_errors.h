// The errors of the control interface, and typed access to a call's parameters.
#pragma once

#include "daemon/server/control/varlink_connection.h"

namespace hipresolve {

inline constexpr std::string_view kResolverInterface = "org.hipresolve.Resolver";

inline VarlinkError resolver_error(std::string_view name, Json parameters = Json::object()) {
  return {fmt::format("{}.{}", kResolverInterface, name), std::move(parameters)};
}

inline VarlinkError invalid_parameter(std::string_view name) {
  return {"org.varlink.service.InvalidParameter", {{"parameter", name}}};
}

// For std::string, bool and std::uint64_t. Nothing if it is absent or null.
template <typename T>
std::optional<T> optional_parameter(const VarlinkCall& call, const char* name) {
  const auto value = call.request.parameters.find(name);
  if (value == call.request.parameters.end() || value->is_null()) {
    return std::nullopt;
  }
  if (value->type() != Json(T{}).type()) {
    throw invalid_parameter(name);
  }
  return value->get<T>();
}

template <typename T>
T parameter(const VarlinkCall& call, const char* name) {
  auto value = optional_parameter<T>(call, name);
  if (!value) {
    throw invalid_parameter(name);
  }
  return std::move(*value);
}

// For types with a parse() of their own.
template <typename T>
std::optional<T> parsed_parameter(const VarlinkCall& call, const char* name) {
  const auto text = optional_parameter<std::string>(call, name);
  if (!text) {
    return std::nullopt;
  }
  auto value = T::parse(*text);
  if (!value) {
    throw invalid_parameter(name);
  }
  return std::move(*value);
}

}  // namespace hipresolve
