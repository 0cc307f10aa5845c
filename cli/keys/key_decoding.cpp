#include "cli/keys/key_decoding.h"

#include <openssl/decoder.h>
#include <openssl/err.h>
#include <openssl/x509.h>

#include <algorithm>

#include "cli/keys/der.h"
#include "cli/keys/pem.h"
#include "cli/keys/ssh_keys.h"
#include "cli/keys/unread_kinds.h"
#include "common/text.h"

namespace hipresolve::keys {
namespace {

using Certificate = Handle<X509, X509_free>;

constexpr std::uint8_t kDerSequence = 0x30;

// `type` is null where the structure names the algorithm.
OpenSslKey decode_bare_key(ByteView der, const char* type, int selection) {
  EVP_PKEY* key = nullptr;
  const Handle<OSSL_DECODER_CTX, OSSL_DECODER_CTX_free> decoder(
      OSSL_DECODER_CTX_new_for_pkey(&key, "DER", nullptr, type, selection, nullptr, nullptr));
  const std::uint8_t* data = der.data();
  std::size_t size = der.size();
  OSSL_DECODER_from_data(decoder.get(), &data, &size);
  return OpenSslKey(key);
}

OpenSslKey key_in_der(ByteView der) {
  if (const auto certificate = decode_as<X509_free>(d2i_X509, der)) {
    return OpenSslKey(X509_get_pubkey(certificate.get()));
  }
  if (const auto request = decode_as<X509_REQ_free>(d2i_X509_REQ, der)) {
    return OpenSslKey(X509_REQ_get_pubkey(request.get()));
  }
  // A PKCS #1 public key is two bare numbers, which OpenSSL would also take for DH parameters.
  for (const auto& [type, selection] : {std::pair<const char*, int>{nullptr, EVP_PKEY_KEYPAIR},
                                        {"RSA", EVP_PKEY_PUBLIC_KEY},
                                        {nullptr, EVP_PKEY_PUBLIC_KEY}}) {
    if (OpenSslKey key = decode_bare_key(der, type, selection)) {
      return key;
    }
  }
  return nullptr;
}

Result<std::vector<OpenSslKey>> distinct_keys_in(const std::vector<Bytes>& encodings) {
  std::vector<OpenSslKey> keys;
  for (const Bytes& der : encodings) {
    OpenSslKey key = key_in_der(der);
    if (!key) {
      return fail("{}", advice_for_der(der).value_or(
                            "the key's DER encoding is damaged, cut short or of an unknown kind"));
    }
    if (std::ranges::none_of(
            keys, [&](const auto& known) { return EVP_PKEY_eq(known.get(), key.get()) == 1; })) {
      keys.push_back(std::move(key));
    }
  }
  return keys;
}

// Of a chain, in any order, only the host's own certificate is left.
std::vector<Bytes> without_issuers(std::vector<Bytes> encodings) {
  std::vector<Certificate> chain;
  for (const Bytes& der : encodings) {
    if (auto certificate = decode_as<X509_free>(d2i_X509, der)) {
      chain.push_back(std::move(certificate));
    }
  }
  std::vector<Bytes> ends = encodings;
  std::erase_if(ends, [&](const Bytes& der) {
    const Certificate issuer = decode_as<X509_free>(d2i_X509, der);
    return issuer && std::ranges::any_of(chain, [&](const Certificate& other) {
             const X509_NAME* name = X509_get_subject_name(issuer.get());
             return X509_NAME_cmp(name, X509_get_issuer_name(other.get())) == 0 &&
                    X509_NAME_cmp(name, X509_get_subject_name(other.get())) != 0;
           });
  });
  return ends.empty() ? std::move(encodings) : std::move(ends);
}

// Certificates count only where there is no key: beside one, they are its own and its issuers'.
Result<std::vector<Bytes>> wanted_encodings(const std::vector<PemBlock>& blocks) {
  const auto is_key = [](const PemBlock& block) {
    return block.label.ends_with(" KEY") && !block.label.starts_with("OPENSSH");
  };
  const auto is_certificate = [](const PemBlock& block) {
    return block.label.ends_with("CERTIFICATE") || block.label.ends_with("CERTIFICATE REQUEST");
  };
  const bool has_key = std::ranges::any_of(blocks, is_key);
  std::vector<Bytes> encodings;
  for (const PemBlock& block : blocks) {
    if (has_key ? !is_key(block) : !is_certificate(block)) {
      continue;  // such as the EC PARAMETERS that `openssl ecparam -genkey` writes first
    }
    if (block.is_encrypted || !block.data) {
      return fail("{}", block.is_encrypted ? kEncryptedKeyAdvice : block.data.error());
    }
    encodings.push_back(*block.data);
  }
  return without_issuers(std::move(encodings));
}

std::string why_no_key_in(std::string_view text) {
  if (!find_ssh_keys(text).empty()) {
    return "this is an SSH key: give the output of 'ssh-keygen -e -m PKCS8 -f FILE'";
  }
  return advice_for_text(text).value_or(
      text.empty() ? "the file is empty"
                   : "no key found: the file is not DER, and has no -----BEGIN line of a key or "
                     "certificate, no SSH key and no DNSKEY record");
}

Result<std::vector<Bytes>> find_encodings(ByteView content) {
  const auto text = decode_text(content);
  if (text) {
    auto encodings = find_pem_blocks(*text).and_then(wanted_encodings);
    if (!encodings || !encodings->empty()) {
      return encodings;
    }
  }
  if (!content.empty() && content.front() == kDerSequence) {
    return std::vector<Bytes>{Bytes(content.begin(), content.end())};
  }
  return tl::unexpected(text ? why_no_key_in(*text) : text.error());
}

}  // namespace

Result<std::vector<OpenSslKey>> decode_keys(ByteView content) {
  auto keys = find_encodings(content).and_then(distinct_keys_in);
  ERR_clear_error();
  return keys;
}

}  // namespace hipresolve::keys
