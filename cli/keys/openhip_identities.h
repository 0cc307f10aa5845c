// OpenHIP's my_host_identities.xml, as its hitgen writes it. Private numbers are never looked at.
#pragma once

#include "cli/keys/key_file.h"

namespace hipresolve::keys {

Result<std::vector<StoredIdentity>> parse_openhip_identities(std::string_view text);

}  // namespace hipresolve::keys
