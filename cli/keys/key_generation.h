// Makes a private key and stores it where only its owner can read it.
#pragma once

#include <optional>
#include <string>

#include "common/host_identity.h"
#include "common/openssl_handle.h"

namespace hipresolve::keys {

// Without `bits`: 3072 for RSA, 256 for ECDSA.
Result<OpenSslKey> generate_key(KeyAlgorithm algorithm, std::optional<unsigned> bits);

// Unencrypted PKCS #8 PEM, mode 0600. Fails if anything is at `path`, even a dangling link.
Result<void> write_private_key(const std::string& path, const EVP_PKEY& key);

}  // namespace hipresolve::keys
