// Lays a reply out in the caller's buffer, as the structures that glibc expects.
#pragma once

#include <netdb.h>
#include <nss.h>

#include <span>

#include "common/nss_wire.h"

namespace hipresolve::nss {

// Each returns false, and leaves its result untouched, if the buffer is too small.

bool pack_hostent(const nss_wire::Reply& reply, std::span<char> buffer, hostent& result);
// Where `first` already points to a tuple, that one is filled in.
bool pack_tuples(const nss_wire::Reply& reply, std::span<char> buffer, gaih_addrtuple*& first);

}  // namespace hipresolve::nss
