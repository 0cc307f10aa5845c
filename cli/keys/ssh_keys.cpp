#include "cli/keys/ssh_keys.h"

#include "cli/keys/key_fields.h"
#include "cli/keys/pem.h"
#include "cli/keys/text_lines.h"
#include "common/openssl_handle.h"
#include "common/text.h"

namespace hipresolve::keys {
namespace {

constexpr const char* kDamagedSshKey = "the SSH key is damaged or cut short";

// RFC 4251 section 5. After a read past the end, every read gives nothing.
class SshReader {
 public:
  explicit SshReader(ByteView bytes) : reader_(bytes) {}

  std::uint32_t take_u32() {
    const auto high = reader_.take_u16();
    const auto low = reader_.take_u16();
    is_whole_ = is_whole_ && high && low;
    return is_whole_ ? std::uint32_t{*high} << 16 | *low : 0;
  }

  ByteView take_string() {
    const auto bytes = reader_.take(take_u32());
    is_whole_ = is_whole_ && bytes;
    return is_whole_ ? *bytes : ByteView();
  }

  BigNumber take_number() {
    const ByteView bytes = take_string();
    return BigNumber(BN_bin2bn(bytes.data(), static_cast<int>(bytes.size()), nullptr));
  }

  bool is_whole() const { return is_whole_; }

 private:
  ByteReader reader_;
  bool is_whole_ = true;
};

Result<HostIdentity> read_ssh_fields(std::string_view type, SshReader& reader) {
  if (type == "ssh-rsa") {
    const BigNumber exponent = reader.take_number();
    return rsa_identity(*reader.take_number(), *exponent);
  }
  if (type == "ssh-dss") {
    const BigNumber p = reader.take_number();
    const BigNumber q = reader.take_number();
    const BigNumber g = reader.take_number();
    return dsa_identity(*p, *q, *g, *reader.take_number());
  }
  if (type == "ecdsa-sha2-nistp256" || type == "ecdsa-sha2-nistp384") {
    reader.take_string();  // the curve's name again
    const ByteView point = reader.take_string();
    return point.empty() || point.front() != 0x04
               ? fail("the SSH key is not an uncompressed point")
               : HostIdentity::check(KeyAlgorithm::kEcdsa, point.subspan(1));
  }
  if (type == "ssh-ed25519") {
    return HostIdentity::check(KeyAlgorithm::kEdDsa, reader.take_string());
  }
  return fail(
      "the SSH key is {}; HIP takes RSA, DSA, ECDSA on P-256 or P-384, and Ed25519, none of "
      "them on a security key: make one with 'hipctl keygen FILE'",
      printable(type));
}

Result<HostIdentity> identity_in_blob(const std::optional<Bytes>& blob) {
  constexpr std::string_view kCertificateSuffix = "-cert-v01@openssh.com";
  if (!blob) {
    return fail("{}", kDamagedSshKey);
  }
  SshReader reader(*blob);
  std::string_view type = as_text(reader.take_string());
  if (type.ends_with(kCertificateSuffix)) {
    type.remove_suffix(kCertificateSuffix.size());
    reader.take_string();  // a nonce
  }
  auto identity = read_ssh_fields(type, reader);
  return reader.is_whole() ? identity : fail("{}", kDamagedSshKey);
}

// OpenSSH's PROTOCOL.key.
std::optional<Bytes> blob_in_private_key(const Result<Bytes>& data) {
  constexpr std::string_view kMagic{"openssh-key-v1\0", 15};
  if (!data || !as_text(*data).starts_with(kMagic)) {
    return std::nullopt;
  }
  SshReader reader(ByteView(*data).subspan(kMagic.size()));
  reader.take_string();  // the cipher,
  reader.take_string();  // the key derivation,
  reader.take_string();  // its options,
  reader.take_u32();     // and the number of keys, which is always 1
  const ByteView blob = reader.take_string();
  return Bytes(blob.begin(), blob.end());
}

// RFC 4716 and PuTTY: the Base64 is the first run of lines that are no headers.
std::optional<Bytes> blob_after_headers(std::span<const std::string_view> lines) {
  std::string base64;
  bool continues_header = false;
  for (const std::string_view line : lines) {
    const bool is_header = continues_header || contains(line, ":");
    if (contains(line, "---- END") || (is_header && !base64.empty())) {
      break;
    }
    continues_header = is_header && line.ends_with('\\');
    base64 += is_header ? "" : line;
  }
  return from_pasted_base64(base64);
}

// [OPTIONS or HOSTS] TYPE BASE64 [COMMENT]
std::optional<StoredIdentity> key_on_line(std::string_view line) {
  const std::vector<std::string_view> words = split_at(line, " \t");
  if (words.empty() || words[0].starts_with('#') || words[0] == "@revoked" ||
      words[0] == "@cert-authority") {
    return std::nullopt;
  }
  for (std::size_t i = 0; i + 1 < words.size(); ++i) {
    const bool is_type = words[i].starts_with("ssh-") || words[i].starts_with("ecdsa-sha2-") ||
                         words[i].starts_with("sk-");
    // The length of the type's name, which comes first, is below 256.
    if (is_type && words[i + 1].starts_with("AAAA")) {
      const std::string_view name = i + 2 < words.size() ? words[i + 2] : i > 0 ? words[0] : "";
      return StoredIdentity{identity_in_blob(from_base64(words[i + 1])), std::string(name)};
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<StoredIdentity> find_ssh_keys(std::string_view text) {
  std::vector<StoredIdentity> identities;
  for (const PemBlock& block : find_pem_blocks(text).value_or(std::vector<PemBlock>())) {
    if (block.label == "OPENSSH PRIVATE KEY") {
      identities.push_back({identity_in_blob(blob_in_private_key(block.data))});
    }
  }
  const std::vector<std::string_view> lines = split_at(text, "\n");
  for (std::size_t i = 0; i < lines.size() && identities.size() <= kMostIdentities; ++i) {
    if (contains(lines[i], "---- BEGIN SSH2 PUBLIC KEY ----") ||
        lines[i].starts_with("PuTTY-User-Key-File-")) {
      identities.push_back({identity_in_blob(blob_after_headers(std::span(lines).subspan(i + 1)))});
    } else if (auto identity = key_on_line(lines[i])) {
      identities.push_back(std::move(*identity));
    }
  }
  return identities;
}

}  // namespace hipresolve::keys
