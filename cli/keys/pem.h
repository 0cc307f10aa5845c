// Finds the PEM blocks in a text, be it a mail, YAML or JSON.
#pragma once

#include <string_view>
#include <vector>

#include "common/bytes.h"
#include "common/result.h"

namespace hipresolve::keys {

struct PemBlock {
  std::string_view label;
  bool is_encrypted = false;
  Result<Bytes> data;  // a damaged block matters only if it is wanted
};

Result<std::vector<PemBlock>> find_pem_blocks(std::string_view text);

// Base64 that may be wrapped, indented, quoted with '>', or hold \n as a JSON string does.
std::optional<Bytes> from_pasted_base64(std::string_view text);

}  // namespace hipresolve::keys
