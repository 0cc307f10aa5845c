#include "cli/zone/dns_client.h"

#include <resolv.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "cli/zone/ldns_handle.h"
#include "posix/resolver_state.h"

namespace hipresolve::zone {
namespace {

using Status = DnsAnswer::Status;
using LdnsBuffer = Handle<ldns_buffer, ldns_buffer_free>;

constexpr timeval kPatience{2, 0};
constexpr int kUdpAttempts = 2;
constexpr int kLongestChain = 16;

LdnsBuffer make_query(const DomainName& name, RecordType type) {
  const Handle<ldns_pkt, ldns_pkt_free> packet(ldns_pkt_query_new(
      to_ldns(name).release(), static_cast<ldns_rr_type>(type), LDNS_RR_CLASS_IN, LDNS_RD));
  ldns_pkt_set_random_id(packet.get());
  ldns_pkt_set_edns_udp_size(packet.get(), 1232);
  LdnsBuffer query(ldns_buffer_new(LDNS_MIN_BUFLEN));
  if (ldns_pkt2buffer_wire(query.get(), packet.get()) != LDNS_STATUS_OK) {
    throw std::bad_alloc();
  }
  return query;
}

std::optional<Bytes> send_query(ldns_buffer& query, const Endpoint& server, bool over_tcp) {
  const SocketAddress address = SocketAddress::of(server);
  std::uint8_t* data = nullptr;
  std::size_t size = 0;
  const ldns_status status = (over_tcp ? ldns_tcp_send : ldns_udp_send)(
      &data, &query, &address.storage, address.size, kPatience, &size);
  const Handle<std::uint8_t, std::free> reply(data);
  if (status != LDNS_STATUS_OK || size < LDNS_HEADER_SIZE || LDNS_QR_WIRE(data) == 0 ||
      LDNS_ID_WIRE(data) != LDNS_ID_WIRE(ldns_buffer_begin(&query))) {
    return std::nullopt;
  }
  return Bytes(data, data + size);
}

Result<Bytes> exchange_with(const Endpoint& server, ldns_buffer& query) {
  std::optional<Bytes> reply;
  for (int attempt = 0; attempt < kUdpAttempts && !reply; ++attempt) {
    reply = send_query(query, server, false);
  }
  const bool is_truncated = reply && LDNS_TC_WIRE(reply->data()) != 0;
  if (is_truncated) {
    reply = send_query(query, server, true);
  }
  if (!reply) {
    return fail("{} does not answer{}", server.text(),
                is_truncated ? " over TCP, and the reply is too large for UDP" : "");
  }
  return std::move(*reply);
}

// libresolv leaves the data alone, where ldns would drop the whole reply for one bad HIP record.
std::optional<std::vector<ResourceRecord>> read_section(ns_msg& message, ns_sect section) {
  std::vector<ResourceRecord> records;
  for (int i = 0; i < ns_msg_count(message, section); ++i) {
    ns_rr entry;
    const auto owner = ns_parserr(&message, section, i, &entry) == 0
                           ? DomainName::parse(ns_rr_name(entry))
                           : fail("malformed");
    if (!owner) {
      return std::nullopt;
    }
    ResourceRecord record{*owner, RecordType{entry.type}, entry.ttl,
                          Bytes(entry.rdata, entry.rdata + entry.rdlength)};
    if (section == ns_s_an &&
        (record.type == RecordType::kCname || record.type == RecordType::kPtr)) {
      record.rdata.assign(NS_MAXCDNAME, 0);
      if (ns_name_unpack(ns_msg_base(message), ns_msg_end(message), entry.rdata,
                         record.rdata.data(), record.rdata.size()) < 0) {
        return std::nullopt;
      }
    }
    records.push_back(std::move(record));
  }
  return records;
}

DomainName end_of_chain(DomainName name, const std::vector<ResourceRecord>& records) {
  for (int step = 0; step < kLongestChain; ++step) {
    const auto alias = std::ranges::find_if(records, [&](const ResourceRecord& record) {
      return record.type == RecordType::kCname && record.owner == name;
    });
    if (alias == records.end()) {
      break;
    }
    name = target_of(*alias);
  }
  return name;
}

DnsAnswer read_reply(const Bytes& reply, const Endpoint& server, const DomainName& name,
                     RecordType type) {
  const int rcode = LDNS_RCODE_WIRE(reply.data());
  if (rcode != ns_r_noerror && rcode != ns_r_nxdomain) {
    const ldns_lookup_table* known = ldns_lookup_by_id(ldns_rcodes, rcode);
    return {rcode == ns_r_refused ? Status::kNotServed : Status::kFailed,
            fmt::format("{} answers {} for {}", server.text(),
                        known != nullptr ? known->name : std::to_string(rcode), name.text())};
  }
  ns_msg message;
  const bool is_whole = ns_initparse(reply.data(), static_cast<int>(reply.size()), &message) == 0;
  const auto question = is_whole ? read_section(message, ns_s_qd) : std::nullopt;
  auto records = is_whole ? read_section(message, ns_s_an) : std::nullopt;
  if (!question || !records || question->size() != 1 || question->front().owner != name ||
      question->front().type != type) {
    return {Status::kFailed, fmt::format("{} sends a malformed reply", server.text())};
  }
  if (records->empty() && rcode == ns_r_noerror && LDNS_AA_WIRE(reply.data()) == 0 &&
      LDNS_RA_WIRE(reply.data()) == 0) {
    return {Status::kNotServed,
            fmt::format("{} refers to other servers for {}", server.text(), name.text())};
  }
  const DomainName last = end_of_chain(name, *records);
  if (std::ranges::any_of(*records, [&](const ResourceRecord& record) {
        return record.type == RecordType::kCname && record.owner == last;
      })) {
    return {Status::kFailed, fmt::format("the aliases of {} form a loop", name.text())};
  }
  std::erase_if(*records, [&](const ResourceRecord& record) {
    return record.type != type || record.owner != last;
  });
  return {rcode == ns_r_nxdomain ? Status::kNoSuchName : Status::kAnswered, "", last,
          std::move(*records)};
}

}  // namespace

Result<DnsClient> DnsClient::from_resolv_conf() {
  const ResolverState state;
  if (!state) {
    return fail("cannot read /etc/resolv.conf: give --server");
  }
  return DnsClient(state.servers());
}

DnsAnswer DnsClient::ask(const DomainName& name, RecordType type) {
  DomainName current = name;
  for (int step = 0; step < kLongestChain; ++step) {
    DnsAnswer answer = ask_servers(current, type);
    // An authoritative server stops at the edge of its zone.
    if (answer.status != Status::kAnswered || !answer.records.empty() || answer.name == current) {
      return answer;
    }
    current = answer.name;
  }
  return {Status::kFailed, fmt::format("the aliases of {} form a loop", name.text())};
}

DnsAnswer DnsClient::ask_servers(const DomainName& name, RecordType type) {
  const LdnsBuffer query = make_query(name, type);
  std::optional<DnsAnswer> answer;
  for (auto server = servers_.begin(); server != servers_.end();) {
    const auto reply = exchange_with(*server, *query);
    if (!reply) {
      last_silence_ = reply.error();
      server = servers_.erase(server);
      continue;
    }
    answer = read_reply(*reply, *server++, name, type);
    if (answer->status == Status::kAnswered || answer->status == Status::kNoSuchName) {
      break;
    }
  }
  return answer.value_or(DnsAnswer{Status::kFailed, last_silence_});
}

}  // namespace hipresolve::zone
