#include "common/cshake.h"

#include <stdexcept>

#include "common/openssl_handle.h"

namespace hipresolve {
namespace {

constexpr std::size_t kKeccakRate = 168;

void append_left_encoded(Bytes& out, std::size_t value) {
  Bytes digits;
  do {
    digits.insert(digits.begin(), static_cast<std::uint8_t>(value));
    value >>= 8;
  } while (value != 0);
  out.push_back(static_cast<std::uint8_t>(digits.size()));
  append(out, digits);
}

Bytes customization_block(ByteView customization) {
  Bytes block;
  append_left_encoded(block, kKeccakRate);
  append_left_encoded(block, 0);  // the length of the function name
  append_left_encoded(block, customization.size() * 8);
  append(block, customization);
  block.resize((block.size() + kKeccakRate - 1) / kKeccakRate * kKeccakRate);
  return block;
}

}  // namespace

Bytes cshake128(ByteView input, ByteView customization, std::size_t size) {
  // OpenSSL 3.0 has no cSHAKE, but the digest inside its KMAC pads the same way. With nothing to
  // customize, the standard defines cSHAKE as plain SHAKE.
  const bool is_plain = customization.empty();
  const Handle<EVP_MD, EVP_MD_free> digest(
      EVP_MD_fetch(nullptr, is_plain ? "SHAKE-128" : "KECCAK-KMAC-128", nullptr));
  Bytes message = is_plain ? Bytes() : customization_block(customization);
  append(message, input);

  const Handle<EVP_MD_CTX, EVP_MD_CTX_free> context(EVP_MD_CTX_new());
  Bytes hash(size);
  if (!digest || EVP_DigestInit_ex(context.get(), digest.get(), nullptr) != 1 ||
      EVP_DigestUpdate(context.get(), message.data(), message.size()) != 1 ||
      EVP_DigestFinalXOF(context.get(), hash.data(), hash.size()) != 1) {
    throw std::runtime_error("OpenSSL cannot compute cSHAKE128");
  }
  return hash;
}

}  // namespace hipresolve
