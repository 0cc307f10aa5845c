// Names the kinds of file that give no key, each with the way to one that does.
#pragma once

#include <optional>
#include <string>

#include "common/bytes.h"

namespace hipresolve::keys {

constexpr const char* kEncryptedKeyAdvice =
    "the key is encrypted: give its public half, from 'openssl pkey -in FILE -pubout'";

std::optional<std::string> advice_for_text(std::string_view text);
std::optional<std::string> advice_for_der(ByteView der);

}  // namespace hipresolve::keys
