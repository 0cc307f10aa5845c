#include "cli/keys/key_file.h"

#include "cli/keys/openhip_identities.h"
#include "cli/keys/openssl_key.h"
#include "common/text.h"

namespace hipresolve::keys {
namespace {

bool is_xml(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  return first != std::string_view::npos && text[first] == '<';
}

std::string list_of(const std::vector<StoredIdentity>& identities) {
  constexpr std::size_t kLongestList = 20;
  std::string list;
  for (std::size_t i = 0; i < std::min(identities.size(), kLongestList); ++i) {
    const auto& [identity, name, stated_hit] = identities[i];
    list += fmt::format("{}{} ({}{}{})", i == 0 ? "" : ", ", i + 1, printable(name),
                        name.empty() ? "" : ", ",
                        identity ? name_of(identity->algorithm()) : "unusable");
  }
  return identities.size() > kLongestList ? list + ", ..." : list;
}

}  // namespace

Result<std::vector<StoredIdentity>> parse_key_file(ByteView content) {
  if (const auto text = decode_text(content); text && is_xml(*text)) {
    return parse_openhip_identities(*text);
  }
  return decode_keys(content).map([](const std::vector<OpenSslKey>& keys) {
    std::vector<StoredIdentity> identities;
    identities.reserve(keys.size());
    for (const OpenSslKey& key : keys) {
      identities.push_back({identity_of(*key)});
    }
    return identities;
  });
}

Result<StoredIdentity> choose_identity(const std::vector<StoredIdentity>& identities,
                                       std::string_view choice) {
  std::vector<const StoredIdentity*> matches;
  for (std::size_t i = 0; i < identities.size(); ++i) {
    if (choice == std::to_string(i + 1)) {
      return identities[i];
    }
    if (choice.empty() || choice == identities[i].name) {
      matches.push_back(&identities[i]);
    }
  }
  if (matches.empty()) {
    return fail("no identity is called '{}'; the file has {}", printable(choice),
                list_of(identities));
  }
  if (matches.size() > 1) {
    return fail("the file has several identities; choose a number with --identity: {}",
                list_of(identities));
  }
  return *matches.front();
}

}  // namespace hipresolve::keys
