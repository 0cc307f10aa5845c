// Domain names as zone files write them: relative to an origin, unless they end in a dot.
#pragma once

#include <optional>

#include "common/domain_name.h"

namespace hipresolve::zone {

using Origin = std::optional<DomainName>;

bool has_final_dot(std::string_view word);

Result<DomainName> parse_zone_name(std::string_view word, const Origin& origin);

// www.example.com, if that is the word and the domain is example.com: the author left out the dot.
std::optional<DomainName> meant_as_absolute(std::string_view word, const DomainName& domain);

}  // namespace hipresolve::zone
