// OpenSSL's d2i functions, with an owner for what they return.
#pragma once

#include "common/bytes.h"
#include "common/openssl_handle.h"

namespace hipresolve::keys {

// Null if the bytes are something else.
template <auto Free, typename T>
Handle<T, Free> decode_as(T* (*decode)(T**, const std::uint8_t**, long), ByteView der) {
  const std::uint8_t* data = der.data();
  return Handle<T, Free>(der.empty() ? nullptr
                                     : decode(nullptr, &data, static_cast<long>(der.size())));
}

}  // namespace hipresolve::keys
