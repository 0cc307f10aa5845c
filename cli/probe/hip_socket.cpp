#include "cli/probe/hip_socket.h"

#include <linux/filter.h>
#include <netinet/in.h>

#include <array>
#include <cerrno>

#include "cli/probe/packet.h"
#include "posix/socket_address.h"

namespace hipresolve::probe {
namespace {

std::error_code last_error() { return {errno, std::generic_category()}; }

template <typename Value>
bool set_option(int descriptor, int level, int name, const Value& value) {
  return setsockopt(descriptor, level, name, &value, sizeof value) == 0;
}

// A raw UDP socket gets a copy of all the machine's UDP, with the IP header only over IPv4.
bool keep_only_hip_port(int descriptor, bool ipv4) {
  const sock_filter skip_ipv4_header = BPF_STMT(BPF_LDX | BPF_B | BPF_MSH, 0);
  const sock_filter skip_nothing = BPF_STMT(BPF_LDX | BPF_IMM, 0);
  std::array<sock_filter, 5> steps{{
      ipv4 ? skip_ipv4_header : skip_nothing,
      BPF_STMT(BPF_LD | BPF_H | BPF_IND, 2),  // the destination port
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, kHipPort, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, UINT16_MAX),
      BPF_STMT(BPF_RET | BPF_K, 0),
  }};
  return set_option(descriptor, SOL_SOCKET, SO_ATTACH_FILTER,
                    sock_fprog{steps.size(), steps.data()});
}

bool bind_hip_port(int descriptor, bool ipv4) {
  const SocketAddress any =
      SocketAddress::of({ipv4 ? IpAddress::from_u32(INADDR_ANY) : IpAddress(), kHipPort});
  return (ipv4 || set_option(descriptor, IPPROTO_IPV6, IPV6_V6ONLY, 1)) &&
         bind(descriptor, any.get(), any.size) == 0;
}

}  // namespace

bool may_open_raw_sockets() {
  const FileDescriptor trial(socket(AF_INET, SOCK_RAW | SOCK_CLOEXEC, kHipProtocol));
  return trial || (errno != EPERM && errno != EACCES);
}

HipSocket::Opened HipSocket::open(int family, Transport transport, bool raw) {
  HipSocket opened;
  opened.ipv4_ = family == AF_INET;
  opened.raw_ = raw;
  opened.transport_ = transport;
  opened.descriptor_ =
      FileDescriptor(socket(family, (raw ? SOCK_RAW : SOCK_DGRAM) | SOCK_CLOEXEC | SOCK_NONBLOCK,
                            transport == Transport::kIp ? kHipProtocol : int{IPPROTO_UDP}));
  const bool kernel_sums = transport == Transport::kIp && !opened.ipv4_;
  if (!opened.descriptor_ || (kernel_sums && !set_option(opened.descriptor(), IPPROTO_IPV6,
                                                         IPV6_CHECKSUM, int{kChecksumOffset}))) {
    return tl::unexpected(last_error());
  }
  return opened;
}

HipSocket::Opened HipSocket::to(const IpAddress& peer, Transport transport) {
  const bool raw = transport == Transport::kIp;
  const SocketAddress remote = SocketAddress::of({peer, raw ? std::uint16_t{0} : kHipPort});
  Opened opened = open(remote.family(), transport, raw);
  if (!opened) {
    return opened;
  }
  const int descriptor = opened->descriptor();
  SocketAddress own;
  const bool hears_errors = peer.is_v4() ? set_option(descriptor, IPPROTO_IP, IP_RECVERR, 1)
                                         : set_option(descriptor, IPPROTO_IPV6, IPV6_RECVERR, 1);
  if (!hears_errors || connect(descriptor, remote.get(), remote.size) != 0 ||
      getsockname(descriptor, own.get(), &own.size) != 0) {
    return tl::unexpected(last_error());
  }
  opened->own_address_ = own.endpoint()->address;
  opened->peer_ = peer;
  return opened;
}

HipSocket::Opened HipSocket::listening(int family, Transport transport) {
  const bool raw = transport == Transport::kIp || may_open_raw_sockets();
  Opened opened = open(family, transport, raw);
  if (opened && transport == Transport::kUdp &&
      !(raw ? keep_only_hip_port : bind_hip_port)(opened->descriptor(), opened->ipv4_)) {
    return tl::unexpected(last_error());
  }
  return opened;
}

std::error_code HipSocket::send(const Bytes& packet) const {
  const Bytes datagram = transport_ == Transport::kUdp ? in_udp_payload(packet)
                         : ipv4_                       ? with_checksum(packet, own_address_, peer_)
                                                       : packet;
  return ::send(descriptor(), datagram.data(), datagram.size(), 0) < 0 ? last_error()
                                                                       : std::error_code();
}

std::optional<Arrival> HipSocket::receive() const {
  std::array<std::uint8_t, 4096> buffer;  // a HIP packet has at most 2,048 bytes
  SocketAddress source;
  const ssize_t size =
      recvfrom(descriptor(), buffer.data(), buffer.size(), 0, source.get(), &source.size);
  if (size < 0) {
    return std::nullopt;
  }
  const auto packet = unwrap(ByteView(buffer).first(size));
  if (!packet) {
    return std::nullopt;
  }
  return Arrival{source.endpoint()->address, transport_, {packet->begin(), packet->end()}};
}

std::optional<ByteView> HipSocket::unwrap(ByteView datagram) const {
  if (transport_ == Transport::kIp) {
    return ipv4_ ? hip_in_ipv4(datagram) : datagram;
  }
  std::optional<ByteView> payload = raw_ && ipv4_ ? payload_of_ipv4(datagram) : datagram;
  if (payload && raw_) {
    payload = payload_of_udp(*payload);
  }
  return payload ? hip_in_udp_payload(*payload) : std::nullopt;
}

std::error_code HipSocket::take_error() const {
  int error = 0;
  socklen_t size = sizeof error;
  getsockopt(descriptor(), SOL_SOCKET, SO_ERROR, &error, &size);
  // poll() reports the error until its ICMP message has been read too.
  recv(descriptor(), nullptr, 0, MSG_ERRQUEUE);
  return {error, std::generic_category()};
}

}  // namespace hipresolve::probe
