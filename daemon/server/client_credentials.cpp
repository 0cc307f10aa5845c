#include "daemon/server/client_credentials.h"

#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <vector>

namespace hipresolve {
namespace {

std::optional<ucred> credentials_of(int socket) {
  ucred credentials{};
  socklen_t size = sizeof credentials;
  if (getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &credentials, &size) != 0) {
    return std::nullopt;
  }
  return credentials;
}

std::vector<gid_t> supplementary_groups_of(int socket) {
  socklen_t size = 0;
  getsockopt(socket, SOL_SOCKET, SO_PEERGROUPS, nullptr, &size);  // fails, and gives the size
  std::vector<gid_t> groups(size / sizeof(gid_t));
  if (getsockopt(socket, SOL_SOCKET, SO_PEERGROUPS, groups.data(), &size) != 0) {
    groups.clear();
  }
  return groups;
}

}  // namespace

std::optional<UserId> user_of(int socket) {
  const auto credentials = credentials_of(socket);
  return credentials ? std::optional(credentials->uid) : std::nullopt;
}

bool is_privileged(int socket) {
  const auto credentials = credentials_of(socket);
  return credentials && (credentials->uid == 0 || credentials->gid == getegid() ||
                         std::ranges::count(supplementary_groups_of(socket), getegid()) > 0);
}

}  // namespace hipresolve
