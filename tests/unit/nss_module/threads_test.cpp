// The module under ThreadSanitizer: many threads fight over the slots of its cache.

#include "nss_module/entry_points.h"
#include "tests/unit/nss_module/scripted_daemon.h"

namespace hipresolve {
namespace {

// Each name is its own address, so a torn or misplaced reply shows.
bool resolves_to_itself(std::uint32_t number) {
  const IpAddress expected = IpAddress::from_u32(0x0A000000 + number);
  const std::string typed = expected.text();
  std::array<char, 256> buffer{};
  gaih_addrtuple* tuple = nullptr;
  int error = 0;
  int host_error = 0;
  return _nss_hip_gethostbyname4_r(typed.c_str(), &tuple, buffer.data(), buffer.size(), &error,
                                   &host_error, nullptr) == NSS_STATUS_SUCCESS &&
         tuple->name == typed && ntohl(tuple->addr[0]) == expected.low_bits();
}

TEST(ModuleThreads, ShareTheCacheWhileTheGenerationMoves) {
  constexpr int kThreads = 16;
  constexpr int kLookups = 2000;
  ScriptedDaemon daemon;
  daemon.play([&](int client) {
    const std::uint32_t generation = daemon.first_generation + daemon.requests / 1000;
    daemon.set_generation(generation);
    const Bytes reply = nss_reply({nss_wire::Status::kFound, generation, 60'000, 60'000},
                                  {daemon.subject}, {daemon.subject});
    send(client, reply.data(), reply.size(), MSG_NOSIGNAL);
  });
  std::atomic<int> wrong = 0;
  {
    std::vector<std::jthread> threads;
    threads.reserve(kThreads);
    for (int seed = 0; seed < kThreads; ++seed) {
      threads.emplace_back([&wrong, seed] {
        std::minstd_rand random(seed + 1);
        for (int i = 0; i < kLookups; ++i) {
          wrong += resolves_to_itself(static_cast<std::uint32_t>(random() % 300)) ? 0 : 1;
        }
      });
    }
  }
  EXPECT_EQ(wrong, 0);
  EXPECT_GT(daemon.requests, 1000) << "the generation moved";
  EXPECT_LT(daemon.requests, kThreads * kLookups) << "the cache was used";
}

}  // namespace
}  // namespace hipresolve
