// A received DNS message, walked with libresolv.
#pragma once

#include <optional>
#include <vector>

#include "daemon/dns/question.h"

namespace hipresolve {

enum class ResponseCode : std::uint16_t {
  kNoError = 0,
  kFormatError = 1,
  kServerFailure = 2,
  kNameError = 3,
  kNotImplemented = 4,
  kRefused = 5,
  kBadVersion = 16,
};

struct ResourceRecord {
  DomainName owner;
  RecordType type{};
  std::uint16_t record_class = 0;
  std::uint32_t ttl = 0;
  ByteView rdata;
};

// Points into the bytes that it was parsed from.
struct Message {
  std::uint16_t id = 0;
  std::uint16_t flags = 0;
  Question question;
  std::vector<ResourceRecord> answers;
  std::vector<ResourceRecord> authorities;
  std::optional<ResourceRecord> edns;
  ByteView bytes;

  // Takes only messages with exactly one question.
  static Result<Message> parse(ByteView bytes);

  bool has(std::uint16_t flag) const { return (flags & flag) != 0; }
  ResponseCode response_code() const;
  // The possibly compressed name that makes up a record's data.
  std::optional<DomainName> name_in(const ResourceRecord& record) const;
};

}  // namespace hipresolve
