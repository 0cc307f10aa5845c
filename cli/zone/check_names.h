// BIND's check-names: by default it refuses a zone where a host's name has, say, an underscore.
#pragma once

#include <optional>

#include "cli/zone/resource_record.h"

namespace hipresolve::zone {

// The name that BIND would object to, if any.
std::optional<DomainName> find_bad_owner(const ResourceRecord& record);
std::optional<DomainName> find_bad_target(const ResourceRecord& record);

}  // namespace hipresolve::zone
