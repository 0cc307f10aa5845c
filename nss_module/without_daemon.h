// Keeps `require` and pins in force when the daemon cannot speak for this caller.
#pragma once

#include "nss_module/daemon_client.h"

namespace hipresolve::nss {

// Puts a reply into the buffer, by the rules that the daemon last saved. False, with the buffer
// untouched, if it saved none.
bool answer_by_saved_rules(const nss_wire::Request& request, ReplyBuffer& reply);

}  // namespace hipresolve::nss
