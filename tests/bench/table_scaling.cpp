// The resolver, its cache and the table of mappings by themselves, at three sizes. With no system
// call to hide behind, this shows every cache miss of the processor.

#include <benchmark/benchmark.h>

#include <algorithm>
#include <random>

#include "common/hip_record.h"
#include "daemon/resolver/resolver.h"
#include "tests/unit/fake_clock.h"

namespace hipresolve {
namespace {

// Gives every name an RSA-2048 key of its own and one address; and takes every mapping.
class World final : Upstream, Stack {
 public:
  explicit World(std::size_t size) {
    table_.attach(*this);
    for (std::size_t i = 0; i < size; ++i) {
      names_.push_back(fmt::format("host{}.hip.example.", i));
    }
  }

  void look_up_all() {
    for (const std::string& name : names_) {
      resolver_.resolve({name}, [this](const Resolution& resolution) {
        hits_ += resolution.verdict == Verdict::kHits ? 1 : 0;
      });
      while (!replies_.empty()) {
        for (auto& [on_reply, reply] : std::exchange(replies_, {})) {
          on_reply(std::move(reply));
        }
      }
    }
    if (std::exchange(hits_, 0) != names_.size()) {
      std::abort();
    }
  }

  void shuffle() { std::shuffle(names_.begin(), names_.end(), random_); }

  void expire_all() {
    clock_.pass(1h);
    if (table_.size() + resolver_.cache().size() != 0) {
      std::abort();
    }
  }

 private:
  bool ask(const Question& question, const QueryOptions& /*options*/, UserId /*user*/,
           OnReply on_reply) override {
    Reply reply{.status = ReplyStatus::kRecords, .ttl = 60s};
    if (question.type == RecordType::kHip) {
      Bytes key{1, 3, 0xC1};
      append(key, question.name.wire());
      key.resize(258, 1);
      const Hit hit = *Hit::derive(*HostIdentity::check(KeyAlgorithm::kRsa, key), HipVersion::kV2);
      reply.records = {
          *HipRecord{KeyAlgorithm::kRsa, {hit.bytes().begin(), hit.bytes().end()}, key}.encode()};
    } else if (question.type == RecordType::kA) {
      reply.records = {{192, 0, 2, 1}};
    } else {
      reply.status = ReplyStatus::kNoData;
    }
    replies_.emplace_back(std::move(on_reply), std::move(reply));
    return true;
  }

  std::string_view kind() const override { return "benchmark"; }
  std::string target() const override { return {}; }
  void apply(const Change& /*change*/, Acknowledge acknowledge) override { acknowledge(true); }

  FakeClock clock_;
  Statistics statistics_;
  MappingTable table_{clock_, statistics_, [] {}};
  Resolver resolver_{clock_, *this, table_, statistics_};
  std::vector<std::string> names_;
  std::vector<std::pair<OnReply, Reply>> replies_;
  std::size_t hits_ = 0;
  std::minstd_rand random_;
};

enum class Phase { kInsert, kLookup, kExpiry };

void one_life(benchmark::State& state, Phase timed) {
  for ([[maybe_unused]] auto iteration : state) {
    World world(state.range());
    const auto run = [&](Phase phase, void (World::*step)()) {
      const auto start = std::chrono::steady_clock::now();
      (world.*step)();
      if (phase == timed) {
        const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
        state.SetIterationTime(took.count() / static_cast<double>(state.range()));
      }
    };
    run(Phase::kInsert, &World::look_up_all);
    world.shuffle();
    run(Phase::kLookup, &World::look_up_all);
    run(Phase::kExpiry, &World::expire_all);
  }
}

void at_each_size(benchmark::internal::Benchmark* benchmark) {
  benchmark->Arg(1000)->Arg(10'000)->Arg(100'000)->Iterations(1)->UseManualTime();
}

BENCHMARK_CAPTURE(one_life, insert, Phase::kInsert)->Apply(at_each_size);
BENCHMARK_CAPTURE(one_life, lookup, Phase::kLookup)->Apply(at_each_size);
BENCHMARK_CAPTURE(one_life, expiry, Phase::kExpiry)->Apply(at_each_size);

}  // namespace
}  // namespace hipresolve
