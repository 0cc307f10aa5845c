// Who is at the other end of a Unix socket, by the kernel's word.
#pragma once

#include <sys/socket.h>

#include <optional>

namespace hipresolve {

std::optional<ucred> credentials_of(int socket);
// By the caller's network namespace. Kernels before 5.14 do not tell, and then all count as ours.
bool is_in_other_namespace(int socket);
// Root, or a member of the daemon's group.
bool is_privileged(int socket);

}  // namespace hipresolve
