#include "daemon/server/control/varlink_request.h"

namespace hipresolve {

Result<VarlinkRequest> VarlinkRequest::parse(std::string_view message) {
  // No method takes nested values, and copying a deep one would recurse as deep.
  constexpr int kDeepestValue = 4;
  bool too_deep = false;
  const auto limit_depth = [&](int depth, Json::parse_event_t, Json&) {
    too_deep = too_deep || depth > kDeepestValue;
    return !too_deep;
  };
  Json json = Json::parse(message, limit_depth, false);
  if (too_deep) {
    return fail("the message is nested too deeply");
  }
  if (!json.is_object() || !json["method"].is_string()) {
    return fail("the message is not a JSON object with a \"method\"");
  }
  VarlinkRequest request{.method = json["method"].get<std::string>(),
                         .more = json["more"] == true,
                         .oneway = json["oneway"] == true};
  if (Json& parameters = json["parameters"]; parameters.is_object()) {
    request.parameters = std::move(parameters);
  } else if (!parameters.is_null()) {
    return fail("\"parameters\" is not an object");
  }
  return request;
}

}  // namespace hipresolve
