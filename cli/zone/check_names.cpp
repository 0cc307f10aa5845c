#include "cli/zone/check_names.h"

#include <algorithm>
#include <cctype>

#include "cli/zone/rdata_text.h"

namespace hipresolve::zone {
namespace {

bool starts_with_label(const DomainName& name, std::initializer_list<std::string_view> labels) {
  return std::ranges::any_of(labels, [&](std::string_view label) {
    return equal_ignoring_case(first_label(name), label);
  });
}

// RFC 952 and RFC 1123, which are stricter than glibc.
bool is_strict_host_name(const DomainName& name) {
  for (ByteView rest = name.wire(); rest.front() != 0; rest = rest.subspan(rest.front() + 1U)) {
    const ByteView label = rest.subspan(1, rest.front());
    if (label.front() == '-' || label.back() == '-' ||
        !std::ranges::all_of(label, [](auto c) { return std::isalnum(c) != 0 || c == '-'; })) {
      return false;
    }
  }
  return true;
}

bool is_mailbox(const DomainName& name) {
  return std::ranges::all_of(as_bytes(first_label(name)),
                             [](auto c) { return c > ' ' && c <= '~'; }) &&
         is_strict_host_name(name.parent());
}

// Active Directory's global catalog has addresses under such a name.
bool is_global_catalog(const DomainName& name) {
  return starts_with_label(name, {"gc"}) && starts_with_label(name.parent(), {"_msdcs"}) &&
         is_strict_host_name(name.parent().parent());
}

// SPF's "exists" asks for A records under these labels.
bool is_for_spf(DomainName name) {
  for (; !name.is_root(); name = name.parent()) {
    if (starts_with_label(name, {"_spf", "_spf_verify", "_spf_rate"})) {
      return true;
    }
  }
  return false;
}

// RFC 6763 section 11 puts PTR records for browsing into reverse zones.
bool is_reverse_name(const DomainName& name) {
  static const std::vector<DomainName> trees{*DomainName::parse("in-addr.arpa"),
                                             *DomainName::parse("ip6.arpa"),
                                             *DomainName::parse("ip6.int")};
  return std::ranges::any_of(trees, [&](const auto& tree) { return name.is_within(tree); }) &&
         !starts_with_label(name.parent(), {"_dns-sd"});
}

// In an SVCB or HTTPS record, a priority of 0 makes the target an alias.
bool names_a_service_host(const ResourceRecord& record) {
  return is_one_of(record.type, {"SVCB", "HTTPS"}) && (record.rdata[0] | record.rdata[1]) != 0;
}

}  // namespace

std::optional<DomainName> find_bad_owner(const ResourceRecord& record) {
  const DomainName& owner = record.owner;
  if (!is_one_of(record.type, {"A", "AAAA", "MX", "WKS", "A6"}) ||
      is_strict_host_name(starts_with_label(owner, {"*"}) ? owner.parent() : owner) ||
      (is_one_of(record.type, {"A", "AAAA"}) && is_global_catalog(owner)) ||
      (record.type == RecordType::kA && is_for_spf(owner))) {
    return std::nullopt;
  }
  return owner;
}

std::optional<DomainName> find_bad_target(const ResourceRecord& record) {
  const auto names = names_in(record.type, record.rdata);
  if (!names) {
    return std::nullopt;
  }
  for (const auto& [field, name] : *names) {
    if (is_strict_host_name(name)) {
      continue;
    }
    if (field == Field::kHost || (field == Field::kMailbox && !is_mailbox(name)) ||
        (record.type == RecordType::kPtr && is_reverse_name(record.owner)) ||
        names_a_service_host(record)) {
      return name;
    }
  }
  return std::nullopt;
}

}  // namespace hipresolve::zone
