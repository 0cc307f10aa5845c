// Queries to the DNS listener: each gets one well-formed response, never marked authenticated.

#include "daemon/server/listener/dns_responder.h"
#include "tests/fuzz/invariant.h"
#include "tests/unit/fake_clock.h"

using namespace hipresolve;

namespace {

// Has many addresses for every name, so that responses reach their size limit.
class GenerousUpstream final : public Upstream {
 public:
  explicit GenerousUpstream(Scheduler& clock) : clock_(clock) {}

  bool ask(const Question& question, const QueryOptions& /*options*/, UserId /*user*/,
           OnReply on_reply) override {
    MessageWriter writer(0, header_flag::kResponse | header_flag::kRecursionAvailable, question);
    const Bytes rdata(question.type == RecordType::kAaaa ? 16 : 4, 0x20);
    for (std::size_t i = 0; i < question.name.wire().size(); ++i) {
      writer.add_answer(question.name, question.type, 60, rdata);
    }
    const Reply reply = read_reply(question, writer.bytes(), true);
    replies_.emplace_back(clock_, [reply, on_reply] { on_reply(reply); }).start_after(1ms);
    return true;
  }

 private:
  Scheduler& clock_;
  std::list<Timer> replies_;
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  FakeClock clock;
  GenerousUpstream upstream(clock);
  Statistics statistics;
  MappingTable table(clock, statistics, [] {});
  Resolver resolver(clock, upstream, table, statistics);
  DnsResponder responder(clock, resolver, upstream);
  int responses = 0;
  const bool is_query = responder.respond(
      {data, size}, DnsResponse::Transport::kUdp,
      [&](ByteView response, const Resolution* repeatable) {
        ++responses;
        invariant(response.size() <= 4096 && response[0] == data[0] && response[1] == data[1]);
        const auto message = Message::parse(response);
        invariant(message ? !message->has(header_flag::kAuthenticData)
                          : response.size() == kDnsHeaderSize);
        if (repeatable != nullptr) {
          Bytes again(response.begin(), response.end());
          reissue(again, {data, size}, 7, size);
          const auto repeated = Message::parse(again);
          invariant(repeated && repeated->is_whole &&
                    repeated->answers.size() == message->answers.size());
        }
      });
  clock.pass(1s);
  invariant(responses == (is_query ? 1 : 0));
  return 0;
}
