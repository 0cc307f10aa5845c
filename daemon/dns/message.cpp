#include "daemon/dns/message.h"

#include <arpa/nameser.h>

#include <array>

namespace hipresolve {
namespace {

std::optional<std::vector<ResourceRecord>> read_section(ns_msg& handle, ns_sect section) {
  std::vector<ResourceRecord> records;
  for (int index = 0; index < ns_msg_count(handle, section); ++index) {
    ns_rr record;
    if (ns_parserr(&handle, section, index, &record) != 0) {
      return std::nullopt;
    }
    auto owner = DomainName::parse(ns_rr_name(record));
    if (!owner) {
      return std::nullopt;
    }
    records.push_back({std::move(*owner), RecordType{record.type}, record.rr_class, record.ttl,
                       ByteView(record.rdata, record.rdlength)});
  }
  return records;
}

}  // namespace

Result<Message> Message::parse(ByteView bytes) {
  ns_msg handle;
  if (bytes.size() < kDnsHeaderSize ||
      ns_initparse(bytes.data(), static_cast<int>(bytes.size()), &handle) != 0) {
    return fail("the message's records do not match its length");
  }
  if (ns_msg_count(handle, ns_s_qd) != 1) {
    return fail("the message has {} questions", ns_msg_count(handle, ns_s_qd));
  }
  auto questions = read_section(handle, ns_s_qd);
  auto answers = read_section(handle, ns_s_an);
  auto authorities = read_section(handle, ns_s_ns);
  const auto additionals = read_section(handle, ns_s_ar);
  if (!questions || !answers || !authorities || !additionals) {
    return fail("a name in the message is malformed");
  }
  ResourceRecord& question = questions->front();
  Message message{.id = static_cast<std::uint16_t>(ns_msg_id(handle)),
                  .flags = static_cast<std::uint16_t>(ns_get16(&bytes[2])),
                  .question = {std::move(question.owner), question.type, question.record_class},
                  .answers = std::move(*answers),
                  .authorities = std::move(*authorities),
                  .bytes = bytes};
  for (const ResourceRecord& record : *additionals) {
    if (record.type == RecordType::kOpt) {
      message.edns = record;
    }
  }
  return message;
}

ResponseCode Message::response_code() const {
  const std::uint32_t upper = edns ? edns->ttl >> 24 : 0;
  return static_cast<ResponseCode>(upper << 4 | (flags & header_flag::kResponseCodeMask));
}

std::optional<DomainName> Message::name_in(const ResourceRecord& record) const {
  std::array<std::uint8_t, NS_MAXCDNAME> wire{};
  if (ns_name_unpack(bytes.data(), bytes.data() + bytes.size(), record.rdata.data(), wire.data(),
                     wire.size()) != static_cast<int>(record.rdata.size())) {
    return std::nullopt;
  }
  ByteReader reader(wire);
  auto name = DomainName::read(reader);
  return name ? std::optional(std::move(*name)) : std::nullopt;
}

}  // namespace hipresolve
