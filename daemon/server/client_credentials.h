// Who is at the other end of a Unix socket, by the kernel's word.
#pragma once

#include "daemon/quota.h"

namespace hipresolve {

std::optional<UserId> user_of(int socket);
// Root, or a member of the daemon's group.
bool is_privileged(int socket);

}  // namespace hipresolve
