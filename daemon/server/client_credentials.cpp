#include "daemon/server/client_credentials.h"

#include <unistd.h>

#include <algorithm>
#include <vector>

#include "posix/file_descriptor.h"

namespace hipresolve {
namespace {

std::vector<gid_t> supplementary_groups_of(int socket) {
  socklen_t size = 0;
  getsockopt(socket, SOL_SOCKET, SO_PEERGROUPS, nullptr, &size);  // fails, and gives the size
  std::vector<gid_t> groups(size / sizeof(gid_t));
  if (getsockopt(socket, SOL_SOCKET, SO_PEERGROUPS, groups.data(), &size) != 0) {
    groups.clear();
  }
  return groups;
}

std::uint64_t namespace_of(int socket) {
  std::uint64_t cookie = 0;
  socklen_t size = sizeof cookie;
  getsockopt(socket, SOL_SOCKET, SO_NETNS_COOKIE, &cookie, &size);
  return cookie;
}

}  // namespace

// An accepted Unix socket belongs to the namespace of whoever connected.
bool is_in_other_namespace(int socket) {
  static const std::uint64_t own =
      namespace_of(FileDescriptor(::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0)).get());
  return own != 0 && namespace_of(socket) != own;
}

std::optional<ucred> credentials_of(int socket) {
  ucred credentials{};
  socklen_t size = sizeof credentials;
  if (getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &credentials, &size) != 0) {
    return std::nullopt;
  }
  return credentials;
}

bool is_privileged(int socket) {
  const auto credentials = credentials_of(socket);
  return credentials && (credentials->uid == 0 || credentials->gid == getegid() ||
                         std::ranges::count(supplementary_groups_of(socket), getegid()) > 0);
}

}  // namespace hipresolve
