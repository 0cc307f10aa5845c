#include "daemon/server/listener/address_hints.h"

#include <algorithm>

namespace hipresolve {
namespace {

constexpr std::uint16_t kMandatoryKeys = 0;

bool is_hint_key(std::uint16_t key) { return key == 4 || key == 6; }

bool is_service(const ResourceRecord& record) {
  return record.type == RecordType::kSvcb || record.type == RecordType::kHttps;
}

struct Service {
  DomainName target;
  Bytes rdata_without_hints;
};

std::optional<Service> read_service(ByteView rdata) {
  ByteReader reader(rdata);
  auto target = reader.take_u16() ? DomainName::read(reader) : fail("no priority");
  if (!target) {
    return std::nullopt;
  }
  Service service{std::move(*target)};
  Bytes& kept = service.rdata_without_hints;
  append(kept, rdata.first(rdata.size() - reader.rest().size()));
  while (!reader.rest().empty()) {
    const auto key = reader.take_u16();
    const auto size = reader.take_u16();
    const auto value = size ? reader.take(*size) : std::nullopt;
    if (!value) {
      return std::nullopt;
    }
    Bytes kept_value(value->begin(), value->end());
    if (key == kMandatoryKeys) {
      kept_value.clear();
      for (ByteReader keys(*value); const auto each = keys.take_u16();) {
        if (!is_hint_key(*each)) {
          append_u16(kept_value, *each);
        }
      }
    }
    if (!is_hint_key(*key) && (key != kMandatoryKeys || !kept_value.empty())) {
      append_u16(kept, *key);
      append_u16(kept, static_cast<std::uint16_t>(kept_value.size()));
      append(kept, kept_value);
    }
  }
  return service;
}

// _8443._https.example.com is a service of example.com.
DomainName host_of(DomainName service) {
  while (!service.is_root() && service.wire()[1] == '_') {
    service = service.parent();
  }
  return service;
}

}  // namespace

std::vector<DomainName> hinted_hosts(const Message& reply) {
  std::vector<DomainName> hosts;
  const auto add = [&](const DomainName& host) {
    if (std::ranges::count(hosts, host) == 0) {
      hosts.push_back(host);
    }
  };
  for (const ResourceRecord& record : reply.answers) {
    const auto service = is_service(record) ? read_service(record.rdata) : std::nullopt;
    if (is_service(record) &&
        (!service || service->rdata_without_hints.size() != record.rdata.size())) {
      add(host_of(reply.question.name));
      add(service && !service->target.is_root() ? service->target : host_of(record.owner));
    }
  }
  return hosts;
}

void add_without_hints(const Message& reply, MessageWriter& writer) {
  for (const ResourceRecord& record : reply.answers) {
    if (record.type == RecordType::kCname) {
      if (const auto target = reply.name_in(record)) {
        writer.add_answer(record.owner, record.type, record.ttl, target->wire());
      }
    } else if (const auto service =
                   is_service(record) ? read_service(record.rdata) : std::nullopt) {
      writer.add_answer(record.owner, record.type, record.ttl, service->rdata_without_hints);
    }
  }
}

}  // namespace hipresolve
