#include "cli/keys/openssl_key.h"

#include <openssl/core_names.h>
#include <openssl/decoder.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509.h>

#include <algorithm>
#include <array>

#include "cli/keys/key_fields.h"
#include "common/text.h"

namespace hipresolve::keys {
namespace {

constexpr std::uint8_t kDerSequence = 0x30;
constexpr std::size_t kMostPemBlocks = 64;
constexpr const char* kEncrypted =
    "the key is encrypted: give its public half, from 'openssl pkey -in FILE -pubout'";
constexpr const char* kOpenSshKey =
    "this is an OpenSSH key: convert its public half with 'ssh-keygen -e -m PKCS8 -f FILE'";
constexpr const char* kCertificate =
    "this is a certificate: take its key out with 'openssl x509 -in FILE -pubkey -noout'";

void free_memory(void* memory) { OPENSSL_free(memory); }

// `type` is null where the structure names the algorithm.
OpenSslKey decode_der_as(ByteView der, const char* type, int selection) {
  EVP_PKEY* key = nullptr;
  const Handle<OSSL_DECODER_CTX, OSSL_DECODER_CTX_free> decoder(
      OSSL_DECODER_CTX_new_for_pkey(&key, "DER", nullptr, type, selection, nullptr, nullptr));
  const std::uint8_t* data = der.data();
  std::size_t size = der.size();
  OSSL_DECODER_from_data(decoder.get(), &data, &size);
  return OpenSslKey(key);
}

Result<OpenSslKey> decode_der(ByteView der) {
  // A PKCS #1 public key is two bare numbers, which OpenSSL would also take for DH parameters.
  for (const auto& [type, selection] : {std::pair<const char*, int>{nullptr, EVP_PKEY_KEYPAIR},
                                        {"RSA", EVP_PKEY_PUBLIC_KEY},
                                        {nullptr, EVP_PKEY_PUBLIC_KEY}}) {
    if (OpenSslKey key = decode_der_as(der, type, selection)) {
      return key;
    }
  }
  const auto size = static_cast<long>(der.size());
  const std::uint8_t* data = der.data();
  if (Handle<X509_SIG, X509_SIG_free>(d2i_X509_SIG(nullptr, &data, size))) {
    return fail("{}", kEncrypted);
  }
  data = der.data();
  if (Handle<X509, X509_free>(d2i_X509(nullptr, &data, size))) {
    return fail("{}", kCertificate);
  }
  return fail("the key's DER encoding is damaged, cut short or of an unknown kind");
}

struct PemBlock {
  std::string label;
  bool is_encrypted;
  Bytes der;
};

// Keys pasted from mail or YAML are indented, and OpenSSL wants them at the margin.
std::string without_margins(std::string_view text) {
  std::string lines;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    if (const std::size_t first = line.find_first_not_of(" \t"); first != std::string_view::npos) {
      lines += line.substr(first, line.find_last_not_of(" \t") + 1 - first);
      // The headers of an encrypted key end at an empty line.
      lines += line.substr(first).starts_with("DEK-Info:") ? "\n\n" : "\n";
    }
  }
  return lines;
}

Result<std::vector<PemBlock>> read_pem_blocks(std::string_view text) {
  const std::string lines = without_margins(text);
  const Handle<BIO, BIO_free> input(BIO_new_mem_buf(lines.data(), static_cast<int>(lines.size())));
  std::vector<PemBlock> blocks;
  while (blocks.size() <= kMostPemBlocks) {
    char* label = nullptr;
    char* headers = nullptr;
    std::uint8_t* data = nullptr;
    long size = 0;
    if (PEM_read_bio(input.get(), &label, &headers, &data, &size) != 1) {
      if (ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE && !blocks.empty()) {
        return blocks;
      }
      return fail("PEM block {} is damaged: check its BEGIN and END lines and the Base64 between",
                  blocks.size() + 1);
    }
    const std::array<Handle<void, free_memory>, 3> owned{Handle<void, free_memory>(label),
                                                         Handle<void, free_memory>(headers),
                                                         Handle<void, free_memory>(data)};
    blocks.push_back({label, std::string_view(headers).find("ENCRYPTED") != std::string_view::npos,
                      Bytes(data, data + size)});
  }
  return fail("the file has more than {} PEM blocks", kMostPemBlocks);
}

Result<std::vector<OpenSslKey>> decode_pem(std::string_view text) {
  const auto blocks = read_pem_blocks(text);
  if (!blocks) {
    return tl::unexpected(blocks.error());
  }
  std::vector<OpenSslKey> keys;
  for (const PemBlock& block : *blocks) {
    if (!block.label.ends_with(" KEY")) {
      continue;  // such as the EC PARAMETERS that `openssl ecparam -genkey` writes first
    }
    if (block.is_encrypted || block.label.starts_with("OPENSSH")) {
      return fail("{}", block.is_encrypted ? kEncrypted : kOpenSshKey);
    }
    auto key = decode_der(block.der);
    if (!key) {
      return tl::unexpected(key.error());
    }
    if (std::ranges::none_of(
            keys, [&](const auto& known) { return EVP_PKEY_eq(known.get(), key->get()) == 1; })) {
      keys.push_back(std::move(*key));
    }
  }
  if (keys.empty()) {
    return fail("{}", blocks->front().label == "CERTIFICATE" ? kCertificate
                                                             : "none of the PEM blocks is a key");
  }
  return keys;
}

Result<std::vector<OpenSslKey>> decode_pem_or_der(ByteView content) {
  const auto text = decode_text(content);
  if (text && text->find("-----BEGIN ") != std::string::npos) {
    return decode_pem(*text);
  }
  if (!content.empty() && content.front() == kDerSequence) {
    return decode_der(content).map([](OpenSslKey key) {
      std::vector<OpenSslKey> keys;
      keys.push_back(std::move(key));
      return keys;
    });
  }
  if (!text) {
    return tl::unexpected(text.error());
  }
  if (text->starts_with("ssh-") || text->starts_with("ecdsa-sha2-")) {
    return fail("{}", kOpenSshKey);
  }
  return fail("{}", text->empty() ? "the file is empty"
                                  : "no key found: the file is not DER and has no -----BEGIN line");
}

// Null where the key lacks the number.
BigNumber number_of(const EVP_PKEY& key, const char* name) {
  BIGNUM* number = nullptr;
  EVP_PKEY_get_bn_param(&key, name, &number);
  return BigNumber(number);
}

Result<HostIdentity> ecdsa_identity(const EVP_PKEY& key) {
  std::array<char, 64> name{};
  EVP_PKEY_get_group_name(&key, name.data(), name.size(), nullptr);
  const std::string_view curve = name.data();
  if (curve != SN_X9_62_prime256v1 && curve != SN_secp384r1) {
    return fail("HIP takes ECDSA keys on P-256 and P-384, not on {}",
                curve.empty() ? "an unnamed curve" : curve);
  }
  const int size = curve == SN_secp384r1 ? 48 : 32;
  const BigNumber x = number_of(key, OSSL_PKEY_PARAM_EC_PUB_X);
  const BigNumber y = number_of(key, OSSL_PKEY_PARAM_EC_PUB_Y);
  Bytes point(std::size_t{2} * size);
  if (!x || !y || BN_bn2binpad(x.get(), point.data(), size) < 0 ||
      BN_bn2binpad(y.get(), point.data() + size, size) < 0) {
    return fail("the ECDSA key has no public point");
  }
  return HostIdentity::check(KeyAlgorithm::kEcdsa, point);
}

Result<HostIdentity> eddsa_identity(const EVP_PKEY& key) {
  Bytes point(32);
  std::size_t size = point.size();
  if (EVP_PKEY_get_raw_public_key(&key, point.data(), &size) != 1) {
    return fail("the Ed25519 key has no public point");
  }
  return HostIdentity::check(KeyAlgorithm::kEdDsa, point);
}

}  // namespace

Result<std::vector<OpenSslKey>> decode_keys(ByteView content) {
  auto keys = decode_pem_or_der(content);
  ERR_clear_error();
  return keys;
}

Result<HostIdentity> identity_of(const EVP_PKEY& key) {
  const auto is_a = [&](const char* type) { return EVP_PKEY_is_a(&key, type) == 1; };
  if (is_a("EC")) {
    return ecdsa_identity(key);
  }
  if (is_a("ED25519")) {
    return eddsa_identity(key);
  }
  if (is_a("RSA") || is_a("RSA-PSS")) {
    const BigNumber modulus = number_of(key, OSSL_PKEY_PARAM_RSA_N);
    const BigNumber exponent = number_of(key, OSSL_PKEY_PARAM_RSA_E);
    if (modulus && exponent) {
      return rsa_identity(*modulus, *exponent);
    }
  } else if (is_a("DSA")) {
    const BigNumber p = number_of(key, OSSL_PKEY_PARAM_FFC_P);
    const BigNumber q = number_of(key, OSSL_PKEY_PARAM_FFC_Q);
    const BigNumber g = number_of(key, OSSL_PKEY_PARAM_FFC_G);
    const BigNumber y = number_of(key, OSSL_PKEY_PARAM_PUB_KEY);
    if (p && q && g && y) {
      return dsa_identity(*p, *q, *g, *y);
    }
  } else {
    const char* type = EVP_PKEY_get0_type_name(&key);
    return fail("the key is {}; HIP takes RSA, DSA, ECDSA and Ed25519",
                type != nullptr ? type : "of an unknown type");
  }
  return fail("the key lacks some of its public numbers");
}

}  // namespace hipresolve::keys
