// A DNS record of class IN, and the forms in which servers take it.
#pragma once

#include <string>

#include "common/domain_name.h"
#include "common/hip_record.h"
#include "common/hit.h"
#include "common/record_type.h"

namespace hipresolve::zone {

constexpr std::uint32_t kDefaultTtl = 3600;
constexpr std::uint32_t kLargestTtl = INT32_MAX;  // RFC 2181 section 8

struct ResourceRecord {
  DomainName owner;
  RecordType type{};
  std::uint32_t ttl = kDefaultTtl;
  Bytes rdata;
};

enum class RecordFormat { kZone, kGeneric, kNsupdate };

// Names are absolute, and the record takes one line. Types other than HIP, KEY and PTR, and
// malformed records, come out in the generic form of RFC 3597.
std::string format_record(const ResourceRecord& record, RecordFormat format);

// Empty for the root.
std::string_view first_label(const DomainName& name);

// Of a CNAME, DNAME, NS or PTR record; the root if the data is no name.
DomainName target_of(const ResourceRecord& record);

// A name that someone means to publish. `role` says in errors which name it is.
Result<DomainName> parse_host_name(std::string_view text, std::string_view role);

// Whether the name was meant as an IPv4 address.
bool looks_like_address(const DomainName& name);

}  // namespace hipresolve::zone
