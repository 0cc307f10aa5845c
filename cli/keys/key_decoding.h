// Reads the keys of PEM and DER files: bare, in certificates or in certificate requests.
#pragma once

#include <vector>

#include "common/bytes.h"
#include "common/openssl_handle.h"
#include "common/result.h"

namespace hipresolve::keys {

// The distinct keys of a file, public or private; at least one. No error quotes the file's content.
Result<std::vector<OpenSslKey>> decode_keys(ByteView content);

}  // namespace hipresolve::keys
