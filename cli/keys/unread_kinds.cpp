#include "cli/keys/unread_kinds.h"

#include <openssl/pkcs12.h>
#include <openssl/pkcs7.h>
#include <openssl/x509.h>

#include "cli/keys/der.h"
#include "cli/keys/text_lines.h"

namespace hipresolve::keys {

std::optional<std::string> advice_for_text(std::string_view text) {
  for (const auto& [mark, advice] : std::initializer_list<std::pair<const char*, const char*>>{
           {"<known_host_identities",
            "this is OpenHIP's list of peers, which has their HITs but no keys: give that host's "
            "my_host_identities.xml"},
           {"Private-key-format:",
            "this is the private half of a DNSSEC key: give the .key file beside it"},
           {"-----BEGIN PKCS7-----",
            "this is a PKCS #7 bundle: give the output of 'openssl pkcs7 -in FILE -print_certs'"},
           {"-----BEGIN PGP P",
            "this is an OpenPGP key: give the output of 'gpg --export-ssh-key KEYID!'"},
           {"---- BEGIN SSH2 ENCRYPTED PRIVATE KEY",
            "this is an ssh.com private key: give the .pub file beside it"},
           {"\"kty\"", "this is a JSON Web Key: have the program that made it export PEM"},
           {" IN HIP ",
            "this is a HIP record, not a key file: 'hipctl check FILE' shows its HIT"}}) {
    if (contains(text, mark)) {
      return advice;
    }
  }
  return std::nullopt;
}

std::optional<std::string> advice_for_der(ByteView der) {
  if (decode_as<X509_SIG_free>(d2i_X509_SIG, der)) {
    return kEncryptedKeyAdvice;
  }
  if (decode_as<PKCS12_free>(d2i_PKCS12, der)) {
    return "this is a PKCS #12 bundle: give the output of 'openssl pkcs12 -in FILE -nokeys "
           "-legacy'";
  }
  if (decode_as<PKCS7_free>(d2i_PKCS7, der)) {
    return "this is a PKCS #7 bundle: give the output of 'openssl pkcs7 -inform DER -in FILE "
           "-print_certs'";
  }
  return std::nullopt;
}

}  // namespace hipresolve::keys
