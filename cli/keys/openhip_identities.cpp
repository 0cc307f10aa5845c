#include "cli/keys/openhip_identities.h"

#include <algorithm>
#include <pugixml.hpp>

#include "cli/keys/key_fields.h"
#include "common/openssl_handle.h"
#include "common/text.h"

namespace hipresolve::keys {
namespace {

// The algorithm numbers of the HOST_ID parameter, which are not those of the HIP record.
enum HostIdAlgorithm { kHostIdDsa = 3, kHostIdRsa = 5, kHostIdEcdsa = 7, kHostIdEdDsa = 13 };

// Numbers are plain hex, and EdDSA keys have a colon between bytes.
Result<Bytes> hex_element(const pugi::xml_node& identity, const char* name) {
  std::string digits = identity.child_value(name);
  std::erase_if(digits, [](char c) { return c == ':' || c == ' ' || c == '\t' || c == '\n'; });
  if (digits.empty()) {
    return fail("the identity has no <{}>, so its public key is missing", name);
  }
  auto bytes = from_hex(digits.size() % 2 == 0 ? digits : "0" + digits);
  if (!bytes) {
    return fail("<{}> is not hexadecimal", name);
  }
  return std::move(*bytes);
}

Result<std::vector<BigNumber>> number_elements(const pugi::xml_node& identity,
                                               std::initializer_list<const char*> names) {
  std::vector<BigNumber> numbers;
  for (const char* name : names) {
    const auto bytes = hex_element(identity, name);
    if (!bytes) {
      return tl::unexpected(bytes.error());
    }
    numbers.emplace_back(BN_bin2bn(bytes->data(), static_cast<int>(bytes->size()), nullptr));
  }
  return numbers;
}

Result<HostIdentity> identity_in(const pugi::xml_node& identity) {
  const int algorithm = identity.attribute("alg_id").as_int();
  switch (algorithm) {
    case kHostIdRsa:
      return number_elements(identity, {"N", "E"}).and_then([](const auto& numbers) {
        return rsa_identity(*numbers[0], *numbers[1]);
      });
    case kHostIdDsa:
      return number_elements(identity, {"P", "Q", "G", "PUB"}).and_then([](const auto& numbers) {
        return dsa_identity(*numbers[0], *numbers[1], *numbers[2], *numbers[3]);
      });
    case kHostIdEcdsa:
      return hex_element(identity, "PUB").and_then([](const Bytes& point) -> Result<HostIdentity> {
        if (point.front() != 0x04) {
          return fail("<PUB> is not an uncompressed point");
        }
        return HostIdentity::check(KeyAlgorithm::kEcdsa, ByteView(point).subspan(1));
      });
    case kHostIdEdDsa:
      return hex_element(identity, "PUB").and_then([](const Bytes& point) {
        return HostIdentity::check(KeyAlgorithm::kEdDsa, point);
      });
    default:
      return fail("alg_id is {}, not 3 (DSA), 5 (RSA), 7 (ECDSA) or 13 (EdDSA)", algorithm);
  }
}

}  // namespace

Result<std::vector<StoredIdentity>> parse_openhip_identities(std::string_view text) {
  pugi::xml_document document;
  const pugi::xml_parse_result parsed = document.load_buffer(
      text.data(), text.size(), pugi::parse_default | pugi::parse_trim_pcdata, pugi::encoding_utf8);
  if (!parsed) {
    return fail("line {}: the XML is malformed: {}",
                std::ranges::count(text.substr(0, parsed.offset), '\n') + 1, parsed.description());
  }
  const pugi::xml_node root = document.document_element();
  if (std::string_view(root.name()) != "my_host_identities") {
    return fail("the XML is <{}>, not OpenHIP's <my_host_identities>", printable(root.name()));
  }
  std::vector<StoredIdentity> identities;
  for (const pugi::xml_node& element : root.children("host_identity")) {
    if (identities.size() == kMostIdentities) {
      return fail("the file has more than {} identities", kMostIdentities);
    }
    const auto hit = Hit::parse(element.child_value("HIT"));
    identities.push_back({identity_in(element), element.child_value("name"),
                          hit ? std::optional(*hit) : std::nullopt});
  }
  if (identities.empty()) {
    return fail("the file has no <host_identity>");
  }
  return identities;
}

}  // namespace hipresolve::keys
