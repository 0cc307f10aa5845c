#include "cli/zone/resource_record.h"

#include "common/ip_address.h"

namespace hipresolve::zone {
namespace {

std::string generic_text(const ResourceRecord& record) {
  return fmt::format("TYPE{} \\# {} {}", static_cast<int>(record.type), record.rdata.size(),
                     to_hex(record.rdata));
}

// RFC 8005 section 6.
std::string hip_text(const HipRecord& record) {
  std::string text = fmt::format("HIP {} {} {}", static_cast<int>(record.algorithm),
                                 to_hex(record.hit), to_base64(record.public_key));
  for (const DomainName& server : record.rendezvous_servers) {
    text += ' ' + server.absolute_text();
  }
  return text;
}

std::string native_text(const ResourceRecord& record) {
  const Bytes& rdata = record.rdata;
  if (record.type == RecordType::kHip) {
    return HipRecord::decode(rdata).map(hip_text).value_or(generic_text(record));
  }
  if (record.type == RecordType::kKey && rdata.size() > 4) {  // RFC 2535 section 7.1
    return fmt::format("KEY {} {} {} {}", rdata[0] << 8 | rdata[1], rdata[2], rdata[3],
                       to_base64(ByteView(rdata).subspan(4)));
  }
  if (record.type == RecordType::kPtr) {
    return "PTR " + target_of(record).absolute_text();
  }
  return generic_text(record);
}

}  // namespace

std::string format_record(const ResourceRecord& record, RecordFormat format) {
  std::string line =
      fmt::format("{} {} IN {}", record.owner.absolute_text(), record.ttl,
                  format == RecordFormat::kGeneric ? generic_text(record) : native_text(record));
  return format == RecordFormat::kNsupdate ? fmt::format("update add {}\nsend", line) : line;
}

std::string_view first_label(const DomainName& name) {
  return as_text(name.wire().subspan(1, name.wire().front()));
}

DomainName target_of(const ResourceRecord& record) {
  ByteReader reader(record.rdata);
  return DomainName::read(reader).value_or(DomainName());
}

Result<DomainName> parse_host_name(std::string_view text, std::string_view role) {
  auto name = DomainName::parse(text);
  if (!name) {
    return fail("{}: {}", role, name.error());
  }
  if (IpAddress::parse(text) || looks_like_address(*name)) {
    return fail("{}: '{}' is an address, and a domain name is needed", role, printable(text));
  }
  const DomainName host = text.starts_with("*.") ? name->parent() : *name;
  if (host.is_root() || !host.is_host_name()) {
    return fail(
        "{}: '{}' is not a host name (letters, digits, '-' and '_'; write international names in "
        "their xn-- form)",
        role, printable(text));
  }
  return name;
}

bool looks_like_address(const DomainName& name) {
  return IpAddress::parse(name.text()).has_value();
}

}  // namespace hipresolve::zone
