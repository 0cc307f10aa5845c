#include "cli/probe/exchange.h"

#include <openssl/rand.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <stdexcept>

#include "cli/probe/greeting.h"
#include "cli/probe/hip_socket.h"

namespace hipresolve::probe {
namespace {

using namespace std::chrono_literals;

// Each greeting is sent this often, in case one is lost.
constexpr std::size_t kRounds = 2;
// How long one greeting may go unanswered before the next is tried too.
constexpr Milliseconds kGreetingGap = 250ms;

Hit random_hit_like(const Hit& peer) {
  std::array<std::uint8_t, 16> tag{0x20, 0x01, 0x00, 0x21};
  if (is_hipv1(peer)) {
    tag[3] = 0x10;
  }
  if (RAND_bytes(&tag[4], 12) != 1) {
    throw std::runtime_error("OpenSSL has no random numbers");
  }
  return *Hit::from_address(*IpAddress::from_bytes(tag));
}

std::string describe_refusal(std::error_code error) {
  switch (error.value()) {
    case ENOPROTOOPT:
      return "unreachable: nothing there takes protocol 139, so no HIP stack runs";
    case EPROTO:
      return "unreachable: nothing there takes protocol 139, or this version of HIP";
    case ECONNREFUSED:
      return "unreachable: no HIP stack takes it there, or a firewall rejects it";
    default:
      return "unreachable: " + error.message();
  }
}

// The probing of one target. Times count from the start of the exchange.
class Attempt {
 public:
  Attempt(const Target& target, const Settings& settings, bool within_limit)
      : result_{target},
        settings_(settings),
        sender_(settings.from ? *settings.from : random_hit_like(target.hit)),
        greetings_(greetings_for(target.key, target.hit)) {
    std::erase_if(greetings_, [&](const Greeting& greeting) {
      return settings.version && greeting.version != *settings.version;
    });
    if (!within_limit) {
      conclude({Verdict::kSkipped, fmt::format("skipped: only {} are probed", kMostTargets)});
    } else if (greetings_.empty()) {
      conclude({Verdict::kSkipped, "skipped: version 2 has no HIT of this kind"});
    } else if (auto opened = HipSocket::to(target.locator, settings.transport)) {
      socket_ = std::move(*opened);
    } else {
      refuse(opened.error());
    }
  }

  const LocatorResult& result() const { return result_; }
  // Null once the attempt is over.
  const HipSocket* socket() const { return socket_ ? &*socket_ : nullptr; }

  Milliseconds next_send() const {
    const std::size_t round = sent_.size() / greetings_.size();
    const std::size_t position = sent_.size() % greetings_.size();
    const Milliseconds round_time = settings_.timeout / kRounds;
    return round_time * round + std::min(kGreetingGap, round_time / 4) * position;
  }

  void send_if_due(Milliseconds now) {
    if (!socket_ || sent_.size() == kRounds * greetings_.size() || now < next_send()) {
      return;
    }
    const Greeting& greeting = greetings_[sent_.size() % greetings_.size()];
    sent_.push_back({greeting, now});
    refuse(socket_->send(encode_i1({greeting.version, sender_, greeting.receiver})));
  }

  void consider(const Arrival& arrival, bool on_own_socket, Milliseconds now) {
    const auto header = R1::header_of(arrival.packet);
    if (!socket_ || !header || header->receiver != sender_) {
      return;
    }
    const auto sent = latest_sent_to(*header);
    if (sent && (!settings_.from || came_this_way(arrival, on_own_socket))) {
      result_.reply = Reply{*header, arrival.source, arrival.transport, now - *sent};
      conclude(examine_r1(arrival.packet, result_.target.key, result_.target.hit));
    }
  }

  void refuse(std::error_code error) {
    if (!error) {
      return;
    }
    result_.finding = {Verdict::kUnreachable, describe_refusal(error)};
    // A host may say this of version 2 alone (RFC 7401 section 5.4.1), and then answer version 1.
    if (error.value() != EPROTO) {
      socket_.reset();
    }
  }

 private:
  struct Sent {
    Greeting greeting;
    Milliseconds at;
  };

  void conclude(Finding finding) {
    result_.finding = std::move(finding);
    socket_.reset();
  }

  std::optional<Milliseconds> latest_sent_to(const Header& answer) const {
    std::optional<Milliseconds> latest;
    for (const Sent& sent : sent_) {
      if (sent.greeting == Greeting{answer.version, answer.sender}) {
        latest = sent.at;
      }
    }
    return latest;
  }

  // When all I1s have one sender, an R1's HITs no longer tell which locator it answers for.
  bool came_this_way(const Arrival& arrival, bool on_own_socket) const {
    const auto r1 = R1::parse(arrival.packet);
    if (!r1 || r1->via_rvs.empty()) {
      return on_own_socket;
    }
    return std::ranges::count(r1->via_rvs, result_.target.locator) > 0;
  }

  LocatorResult result_;
  Settings settings_;
  Hit sender_;
  std::vector<Greeting> greetings_;
  std::vector<Sent> sent_;
  std::optional<HipSocket> socket_;
};

class Exchange {
 public:
  Exchange(const std::vector<Target>& targets, const Settings& settings)
      : timeout_(settings.timeout) {
    for (const Target& target : targets) {
      attempts_.emplace_back(target, settings, attempts_.size() < kMostTargets);
    }
    // An answer may come from another address than the I1 went to. Behind a rendezvous server it
    // also comes by the transport that the host registered with, whichever we used.
    const bool relayed =
        std::ranges::any_of(targets, [](const Target& target) { return target.rvs.has_value(); });
    for (const int family : {AF_INET, AF_INET6}) {
      listen(family, Transport::kIp);
      if (relayed) {
        listen(family, Transport::kUdp);
      }
    }
  }

  Exchanged run() {
    start_ = std::chrono::steady_clock::now();
    while (now() < timeout_ && std::ranges::any_of(attempts_, &Attempt::socket)) {
      for (Attempt& attempt : attempts_) {
        attempt.send_if_due(now());
      }
      await_answers();
    }
    Exchanged exchanged{.hip_port_taken = hip_port_taken_};
    for (const Attempt& attempt : attempts_) {
      exchanged.results.push_back(attempt.result());
    }
    return exchanged;
  }

 private:
  Milliseconds now() const { return std::chrono::steady_clock::now() - start_; }

  void listen(int family, Transport transport) {
    if (auto listener = HipSocket::listening(family, transport)) {
      listeners_.push_back(std::move(*listener));
    } else if (listener.error() == std::errc::address_in_use) {
      hip_port_taken_ = true;
    }
  }

  // Returns after one event, or when the next I1 is due.
  void await_answers() {
    std::vector<pollfd> watched;
    std::vector<Attempt*> open;
    Milliseconds until = timeout_;
    for (Attempt& attempt : attempts_) {
      if (attempt.socket() != nullptr) {
        watched.push_back({attempt.socket()->descriptor(), POLLIN});
        open.push_back(&attempt);
        until = std::min(until, attempt.next_send());
      }
    }
    for (const HipSocket& listener : listeners_) {
      watched.push_back({listener.descriptor(), POLLIN});
    }
    const auto wait = std::max(std::chrono::ceil<std::chrono::milliseconds>(until - now()), 0ms);
    if (open.empty() || poll(watched.data(), watched.size(), static_cast<int>(wait.count())) <= 0) {
      return;
    }

    const Milliseconds woken = now();
    for (std::size_t i = 0; i < open.size(); ++i) {
      read_own_socket(*open[i], watched[i].revents, woken);
    }
    for (const HipSocket& listener : listeners_) {
      if (const auto arrival = listener.receive()) {
        for (Attempt* attempt : open) {
          attempt->consider(*arrival, false, woken);
        }
      }
    }
  }

  static void read_own_socket(Attempt& attempt, int events, Milliseconds woken) {
    if ((events & POLLERR) != 0) {
      attempt.refuse(attempt.socket()->take_error());
    } else if (const auto arrival = events != 0 ? attempt.socket()->receive() : std::nullopt) {
      attempt.consider(*arrival, true, woken);
    }
  }

  Milliseconds timeout_;
  std::chrono::steady_clock::time_point start_;
  std::vector<Attempt> attempts_;
  std::vector<HipSocket> listeners_;
  bool hip_port_taken_ = false;
};

}  // namespace

Exchanged exchange_with(const std::vector<Target>& targets, const Settings& settings) {
  return Exchange(targets, settings).run();
}

}  // namespace hipresolve::probe
