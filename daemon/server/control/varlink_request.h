// A Varlink method call, as it came off the socket.
#pragma once

#include <string>

#include "common/result.h"
#include "daemon/handoff/mapping_json.h"

namespace hipresolve {

struct VarlinkRequest {
  std::string method;
  Json parameters = Json::object();
  bool more = false;
  bool oneway = false;

  static Result<VarlinkRequest> parse(std::string_view message);
};

}  // namespace hipresolve
