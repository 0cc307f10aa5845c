#include "daemon/machine/network_monitor.h"

#include <linux/rtnetlink.h>
#include <net/if.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <cstring>

#include "posix/files.h"

namespace hipresolve {
namespace {

// A change comes as a burst of events.
constexpr Duration kSettleTime = 200ms;
constexpr std::size_t kRenewedRoutes = 1024;

template <typename Header>
Header header_of(ByteView bytes) {
  Header header{};
  std::copy_n(bytes.begin(), std::min(bytes.size(), sizeof header),
              reinterpret_cast<std::uint8_t*>(&header));
  return header;
}

// What follows the netlink header and `skipped` bytes more.
ByteView body_of(const nlmsghdr& message, std::size_t skipped = 0) {
  const ByteView whole(reinterpret_cast<const std::uint8_t*>(&message), message.nlmsg_len);
  return whole.subspan(std::min(whole.size(), sizeof message + skipped));
}

// Empty if there is none.
ByteView attribute(ByteView attributes, unsigned type) {
  while (attributes.size() >= sizeof(rtattr)) {
    const auto header = header_of<rtattr>(attributes);
    if (header.rta_len < sizeof header || header.rta_len > attributes.size()) {
      break;
    }
    if ((header.rta_type & NLA_TYPE_MASK) == type) {
      return attributes.first(header.rta_len).subspan(sizeof header);
    }
    attributes =
        attributes.subspan(std::min<std::size_t>(RTA_ALIGN(header.rta_len), attributes.size()));
  }
  return {};
}

bool prefix_covers(ByteView prefix, unsigned length, ByteView address) {
  if (prefix.size() != address.size() || length > 8 * prefix.size()) {
    return false;
  }
  const std::size_t whole_bytes = length / 8;
  return std::ranges::equal(prefix.first(whole_bytes), address.first(whole_bytes)) &&
         (length % 8 == 0 || (prefix[whole_bytes] ^ address[whole_bytes]) >> (8 - length % 8) == 0);
}

// fe80::/10 and ff00::/8, which every link gets.
bool is_link_scoped(ByteView destination) {
  return destination.size() == 16 &&
         (destination[0] == 0xFF || (destination[0] == 0xFE && (destination[1] & 0xC0) == 0x80));
}

}  // namespace

// An address shows as its route in the local table, and only once, however often it is renewed.
NetworkMonitor::NetworkMonitor(EventLoop& loop, std::function<void()> on_change)
    : on_change_(std::move(on_change)),
      netlink_(socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, NETLINK_ROUTE)),
      settle_timer_(loop, [this] { settle(); }) {
  const sockaddr_nl groups{.nl_family = AF_NETLINK,
                           .nl_groups = RTMGRP_LINK | RTMGRP_IPV4_ROUTE | RTMGRP_IPV6_ROUTE |
                                        RTMGRP_IPV4_RULE | 1U << (RTNLGRP_IPV6_RULE - 1)};
  if (bind(netlink_.get(), reinterpret_cast<const sockaddr*>(&groups), sizeof groups) != 0) {
    spdlog::warn("cannot follow changes of the network: {}", errno_text());
    return;
  }
  watch_ = loop.watch_descriptor(netlink_.get(), EPOLLIN, [this](std::uint32_t) { receive(); });
  list_links();
}

void NetworkMonitor::set_servers(std::vector<Endpoint> servers) {
  if (servers != servers_) {
    servers_ = std::move(servers);
    sources_ = source_addresses();
  }
}

void NetworkMonitor::list_links() {
  struct {
    nlmsghdr header;
    ifinfomsg link;
  } const request{{.nlmsg_len = sizeof request,
                   .nlmsg_type = RTM_GETLINK,
                   .nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP}};
  send(netlink_.get(), &request, sizeof request, 0);
}

void NetworkMonitor::receive() {
  alignas(nlmsghdr) std::array<std::uint8_t, 32768> buffer;
  ssize_t left = recv(netlink_.get(), buffer.data(), buffer.size(), 0);
  if (left < 0 && errno == ENOBUFS) {
    changed_ = true;  // Events were lost.
    list_links();
  }
  for (const auto* message = reinterpret_cast<const nlmsghdr*>(buffer.data());
       NLMSG_OK(message, left); message = NLMSG_NEXT(message, left)) {
    const unsigned type = message->nlmsg_type;
    if (type == RTM_NEWLINK || type == RTM_DELLINK) {
      changed_ = link_matters(*message) || changed_;
    } else if (type == RTM_NEWROUTE || type == RTM_DELROUTE) {
      changed_ = route_matters(*message) || changed_;
    } else if (type == RTM_NEWRULE || type == RTM_DELRULE) {
      changed_ = true;
    }
  }
  if (!settle_timer_.running()) {
    settle_timer_.start_after(kSettleTime);
  }
}

// The kernel drops a dead link's IPv4 routes without a word.
bool NetworkMonitor::link_matters(const nlmsghdr& message) {
  const auto info = header_of<ifinfomsg>(body_of(message));
  if (info.ifi_family != AF_UNSPEC) {
    return false;  // a bridge's own news of its ports
  }
  const ByteView attributes = body_of(message, sizeof info);
  const std::string_view kind =
      as_text(attribute(attribute(attributes, IFLA_LINKINFO), IFLA_INFO_KIND));
  const Link now{kind.starts_with("veth") || kind.starts_with("bridge") ||
                     kind.starts_with("netkit") || !attribute(attributes, IFLA_MASTER).empty(),
                 message.nlmsg_type == RTM_NEWLINK && (info.ifi_flags & IFF_RUNNING) != 0};
  const Link before = std::exchange(links_[info.ifi_index], now);
  if (message.nlmsg_type == RTM_DELLINK) {
    links_.erase(info.ifi_index);
  }
  const bool is_listing = (message.nlmsg_flags & NLM_F_MULTI) != 0;
  return !is_listing && !now.is_for_guests && now.running != before.running;
}

bool NetworkMonitor::route_matters(const nlmsghdr& message) {
  const auto route = header_of<rtmsg>(body_of(message));
  const ByteView attributes = body_of(message, sizeof route);
  const ByteView destination = attribute(attributes, RTA_DST);
  const ByteView gateway = attribute(attributes, RTA_GATEWAY);
  const ByteView interface = attribute(attributes, RTA_OIF);
  if ((route.rtm_flags & RTM_F_CLONED) != 0 || is_link_scoped(destination)) {
    return false;
  }
  // Network managers set the same route again at each router advertisement.
  if ((message.nlmsg_flags & NLM_F_REPLACE) != 0) {
    Bytes identity{route.rtm_dst_len, route.rtm_table};
    append(identity, destination);
    const Bytes same_destination = identity;
    append(identity, interface);
    append(identity, gateway);
    if (renewed_routes_.contains(identity)) {
      return false;
    }
    std::erase_if(renewed_routes_, [&](const Bytes& earlier) {
      return renewed_routes_.size() >= kRenewedRoutes ||
             as_text(earlier).starts_with(as_text(same_destination));
    });
    renewed_routes_.insert(std::move(identity));
  }
  const auto link = links_.find(header_of<int>(interface));
  const bool leads_only_to_guests = link != links_.end() && link->second.is_for_guests &&
                                    gateway.empty() && route.rtm_dst_len > 0;
  return !leads_only_to_guests || std::ranges::any_of(servers_, [&](const Endpoint& server) {
    return prefix_covers(destination, route.rtm_dst_len, server.address.bytes());
  });
}

// Where queries to each server would come from. Connecting a datagram socket sends nothing.
std::vector<IpAddress> NetworkMonitor::source_addresses() const {
  std::vector<IpAddress> sources;
  for (const Endpoint& server : servers_) {
    const SocketAddress remote = SocketAddress::of(server);
    const FileDescriptor trial(socket(remote.family(), SOCK_DGRAM | SOCK_CLOEXEC, 0));
    SocketAddress local;
    if (connect(trial.get(), remote.get(), remote.size) == 0) {
      getsockname(trial.get(), local.get(), &local.size);
    }
    sources.push_back(local.endpoint().value_or(Endpoint()).address);
  }
  return sources;
}

void NetworkMonitor::settle() {
  const std::vector<IpAddress> earlier = std::exchange(sources_, source_addresses());
  if (std::exchange(changed_, false) || earlier != sources_) {
    on_change_();
  }
}

}  // namespace hipresolve
