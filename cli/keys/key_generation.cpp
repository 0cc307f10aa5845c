#include "cli/keys/key_generation.h"

#include <fcntl.h>
#include <openssl/pem.h>
#include <sys/stat.h>

#include <cerrno>

#include "common/text.h"
#include "posix/file_descriptor.h"
#include "posix/files.h"

namespace hipresolve::keys {

Result<OpenSslKey> generate_key(KeyAlgorithm algorithm, std::optional<unsigned> bits) {
  OpenSslKey key;
  if (algorithm == KeyAlgorithm::kRsa) {
    const std::size_t size = bits.value_or(3072);
    if (size < 2048 || size > 8192 || size % 8 != 0) {
      return fail("an RSA key takes 2048 to 8192 bits, in steps of 8, not {}", size);
    }
    key.reset(EVP_PKEY_Q_keygen(nullptr, nullptr, "RSA", size));
  } else if (algorithm == KeyAlgorithm::kEcdsa) {
    const unsigned size = bits.value_or(256);
    if (size != 256 && size != 384) {
      return fail("an ECDSA key takes 256 or 384 bits, not {}", size);
    }
    key.reset(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", size == 256 ? "P-256" : "P-384"));
  } else if (algorithm == KeyAlgorithm::kEdDsa) {
    if (bits) {
      return fail("an Ed25519 key has a fixed size: leave out --bits");
    }
    key.reset(EVP_PKEY_Q_keygen(nullptr, nullptr, "ED25519"));
  }
  if (!key) {
    return fail("no {} key can be made", name_of(algorithm));
  }
  return key;
}

Result<void> write_private_key(const std::string& path, const EVP_PKEY& key) {
  const Handle<BIO, BIO_free> pem(BIO_new(BIO_s_secmem()));
  if (PEM_write_bio_PrivateKey(pem.get(), &key, nullptr, nullptr, 0, nullptr, nullptr) != 1) {
    return fail("OpenSSL cannot write the key as PEM");
  }
  char* text = nullptr;
  const long size = BIO_get_mem_data(pem.get(), &text);

  constexpr mode_t kOwnerOnly = 0600;
  const FileDescriptor file(
      open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, kOwnerOnly));
  if (!file) {
    return fail("{}: {}", printable(path),
                errno == EEXIST ? "the file exists, and a key is never overwritten" : errno_text());
  }
  // The umask may have taken the owner's own rights away.
  if (fchmod(file.get(), kOwnerOnly) != 0 ||
      !write_all(file.get(), {text, static_cast<std::size_t>(size)}) || fsync(file.get()) != 0) {
    const std::string cause = errno_text();
    unlink(path.c_str());
    return fail("{}: {}", printable(path), cause);
  }
  return {};
}

}  // namespace hipresolve::keys
