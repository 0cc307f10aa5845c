// Ownership of OpenSSL's objects.
#pragma once

#include <openssl/bn.h>
#include <openssl/evp.h>

#include <memory>

namespace hipresolve {

template <auto Free>
struct FreeWith {
  template <typename T>
  void operator()(T* object) const {
    Free(object);
  }
};

template <typename T, auto Free>
using Handle = std::unique_ptr<T, FreeWith<Free>>;

using BigNumber = Handle<BIGNUM, BN_free>;
using OpenSslKey = Handle<EVP_PKEY, EVP_PKEY_free>;
using OpenSslKeyContext = Handle<EVP_PKEY_CTX, EVP_PKEY_CTX_free>;

}  // namespace hipresolve
