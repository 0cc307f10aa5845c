// A socket that sends and receives bare HIP packets, whatever carries them.
#pragma once

#include <system_error>

#include "cli/probe/encapsulation.h"
#include "posix/file_descriptor.h"

namespace hipresolve::probe {

struct Arrival {
  IpAddress source;
  Transport transport;
  Bytes packet;
};

// Whether this process has CAP_NET_RAW, which protocol 139 takes.
bool may_open_raw_sockets();

class HipSocket {
 public:
  using Opened = tl::expected<HipSocket, std::error_code>;

  // Talks to that address alone, and hears of its ICMP errors.
  static Opened to(const IpAddress& peer, Transport transport);
  // Hears any address. With privilege it leaves UDP port 10500 to the machine's own stack.
  static Opened listening(int family, Transport transport);

  int descriptor() const { return descriptor_.get(); }
  std::error_code send(const Bytes& packet) const;
  // Reads one datagram. Nothing if none waits, or if it holds no HIP packet.
  std::optional<Arrival> receive() const;
  std::error_code take_error() const;

 private:
  static Opened open(int family, Transport transport, bool raw);
  std::optional<ByteView> unwrap(ByteView datagram) const;

  FileDescriptor descriptor_;
  bool ipv4_ = true;
  bool raw_ = false;
  Transport transport_ = Transport::kIp;
  IpAddress own_address_;
  IpAddress peer_;
};

}  // namespace hipresolve::probe
