#include "cli/keys/key_file.h"

#include "cli/keys/dns_keys.h"
#include "cli/keys/key_decoding.h"
#include "cli/keys/openhip_identities.h"
#include "cli/keys/openssl_key.h"
#include "cli/keys/ssh_keys.h"
#include "cli/keys/text_lines.h"
#include "cli/keys/unread_kinds.h"
#include "common/text.h"

namespace hipresolve::keys {
namespace {

// A mail may start with '<' too.
bool is_xml(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  return first != std::string_view::npos && text[first] == '<' && !contains(text, "-----BEGIN ") &&
         !advice_for_text(text);
}

// known_hosts has one key under several names, and a zone has it as DNSKEY and CDNSKEY.
bool is_one_key(const std::vector<StoredIdentity>& identities) {
  return std::ranges::all_of(identities, [&](const StoredIdentity& stored) {
    return stored.identity == identities.front().identity;
  });
}

Result<std::vector<StoredIdentity>> find_keys_in_lines(std::string_view text) {
  std::vector<StoredIdentity> identities = find_ssh_keys(text);
  if (identities.empty()) {
    identities = find_dns_keys(text);
  }
  if (identities.size() > kMostIdentities) {
    return fail("the file has more than {} keys: give only the line of the one you want",
                kMostIdentities);
  }
  if (!identities.empty() && is_one_key(identities)) {
    return std::vector{identities.front()};
  }
  return identities;
}

std::vector<StoredIdentity> identities_of(const std::vector<OpenSslKey>& keys) {
  std::vector<StoredIdentity> identities;
  identities.reserve(keys.size());
  for (const OpenSslKey& key : keys) {
    identities.push_back({identity_of(*key)});
  }
  return identities;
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
  auto decoded = decode_keys(content).map(identities_of);
  const auto text = decode_text(content);
  if (decoded || !text) {
    return decoded;
  }
  auto found = find_keys_in_lines(*text);
  if (!found || !found->empty()) {
    return found;
  }
  return is_xml(*text) || contains(*text, "<my_host_identities") ? parse_openhip_identities(*text)
                                                                 : decoded;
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
