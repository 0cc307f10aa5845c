#include "daemon/server/nss_server.h"

#include <sys/socket.h>

#include "daemon/server/client_credentials.h"

namespace hipresolve {
namespace {

// Bounds how long a program trusts its own copy when nobody is left to void it.
constexpr Duration kLease = 5s;
constexpr Duration kSignOfLifeInterval = 1s;

nss_wire::Status status_of(Verdict verdict) {
  switch (verdict) {
    case Verdict::kNotFound:
      return nss_wire::Status::kNotFound;
    case Verdict::kNoData:
      return nss_wire::Status::kNoData;
    case Verdict::kTryAgain:
      return nss_wire::Status::kTryAgain;
    case Verdict::kUnrecoverable:
      return nss_wire::Status::kUnrecoverable;
    case Verdict::kNoOpinion:
      return nss_wire::Status::kNoOpinion;
    default:
      return nss_wire::Status::kFound;
  }
}

AddressFamily family_of(nss_wire::Family family) {
  if (family == nss_wire::Family::kAny) {
    return AddressFamily::kAny;
  }
  return family == nss_wire::Family::kV4 ? AddressFamily::kV4 : AddressFamily::kV6;
}

bool send_message(int socket, const Bytes& message) {
  return send(socket, message.data(), message.size(), MSG_NOSIGNAL) >= 0;
}

}  // namespace

NssServer::NssServer(ServerContext context, const Generation& generation, FileDescriptor socket)
    : context_(context),
      generation_(generation),
      tick_(context.loop, [this] { tend_waiting_clients(); }),
      acceptor_(context.loop, std::move(socket),
                [this](FileDescriptor client) { on_client(std::move(client)); }) {}

void NssServer::on_client(FileDescriptor socket) {
  const auto user = user_of(socket.get());
  auto share = user ? context_.admit(*user) : std::nullopt;
  if (!share) {
    // Silence would send the program on to plain DNS, around the policy.
    send_status(socket.get(), nss_wire::Status::kTryAgain);
    return;
  }
  const ClientId id = next_id_++;
  clients_.emplace(id, Client{std::move(socket), std::move(*share), *user, context_.loop.now()});
  read_request(id);
  if (!clients_.empty() && !tick_.running()) {
    tick_.start_after(kSignOfLifeInterval);
  }
}

// The request is nearly always there already, which saves a trip through the event loop.
void NssServer::read_request(ClientId id) {
  Client& client = clients_.at(id);
  std::array<std::uint8_t, nss_wire::kMaxRequestSize + 1> buffer;
  const ssize_t size = recv(client.socket.get(), buffer.data(), buffer.size(), 0);
  if (size < 0 && errno == EAGAIN) {
    if (!client.watch) {
      client.watch = context_.loop.watch_descriptor(
          client.socket.get(), EPOLLIN, [this, id](std::uint32_t) { read_request(id); });
    }
    return;
  }
  client.watch = {};
  const auto request = nss_wire::decode_request(ByteView(buffer).first(std::max<ssize_t>(size, 0)));
  if (request) {
    serve(id, client, *request);
    return;
  }
  if (size > 0) {
    ++context_.statistics.refusals["malformed"];
    send_status(client.socket.get(), nss_wire::Status::kNoOpinion);
  }
  clients_.erase(id);
}

void NssServer::serve(ClientId id, Client& client, const nss_wire::Request& request) {
  context_.resolv_conf.check();
  client.generation = generation_.current();
  if (request.kind == nss_wire::Kind::kAddress) {
    answer(id, context_.resolver.reverse(*IpAddress::from_bytes(as_bytes(request.subject))));
    return;
  }
  context_.resolver.resolve(
      {std::string(request.subject), family_of(request.family),
       request.wants_locators ? Request::Purpose::kLocators : Request::Purpose::kConnect,
       client.user},
      [this, id](const Resolution& resolution) { answer(id, resolution); });
}

void NssServer::answer(ClientId id, const Resolution& resolution) {
  const auto client = clients_.find(id);
  if (client == clients_.end()) {
    return;
  }
  nss_wire::ReplyWriter writer(reply_);
  if (is_found(resolution.verdict)) {
    for (const IpAddress& address : resolution.addresses) {
      writer.add_address(address.bytes());
    }
    for (const std::string& name : resolution.host_names()) {
      writer.add_name(name);
    }
  }
  const Instant now = context_.loop.now();
  // If the generation moved during the lookup, part of the answer may be from before.
  const bool reusable = client->second.generation == generation_.current();
  const Duration lease = reusable ? std::min(resolution.reusable_until - now, kLease) : 0us;
  writer.finish({.status = status_of(resolution.verdict),
                 .generation = generation_.current(),
                 .ttl_ms = whole<std::chrono::milliseconds>(resolution.expires - now),
                 .lease_ms = whole<std::chrono::milliseconds>(lease)});
  send_message(client->second.socket.get(), reply_);
  clients_.erase(client);
}

bool NssServer::send_status(int socket, nss_wire::Status status) {
  nss_wire::ReplyWriter(reply_).finish({.status = status});
  return send_message(socket, reply_);
}

// Signs of life let the module tell a slow lookup from a hung daemon. They also find dead clients.
void NssServer::tend_waiting_clients() {
  const Instant now = context_.loop.now();
  std::erase_if(clients_, [&](const auto& entry) {
    const Client& client = entry.second;
    return client.watch ? now - client.connected >= limits::kRequestWait
                        : !send_status(client.socket.get(), nss_wire::Status::kStillWorking);
  });
  if (!clients_.empty()) {
    tick_.start_after(kSignOfLifeInterval);
  }
}

}  // namespace hipresolve
