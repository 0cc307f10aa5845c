// The file hand-off and its formats.

#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>
#include <random>
#include <set>

#include "daemon/handoff/file_stack.h"
#include "daemon/handoff/mapping_json.h"
#include "posix/files.h"
#include "tests/unit/fake_clock.h"
#include "tests/unit/vectors.h"

namespace hipresolve {
namespace {

class Files : public testing::Test {
 protected:
  void SetUp() override { ASSERT_TRUE(mkdtemp(directory.data())); }
  void TearDown() override {
    stack.reset();
    std::filesystem::remove_all(directory);
  }

  void start(FileFormat format) {
    stack = std::make_unique<FileStack>(clock, table, FileSettings{format, path()});
    stack->start();
  }

  Mapping mapping_of(std::string_view key, std::string_view address) {
    const HitVector& vector = hit_vector(key);
    const auto identity = std::make_shared<Identity>(Identity{
        vector.hit, HostIdentity::check(vector.algorithm, vector.key).value(), {name("rvs")}});
    return {name("my-host.example"),
            identity,
            {{ip("2001:db8::1"), identity->rendezvous_servers.data()}, {ip(address)}},
            clock.now() + 60s};
  }

  bool is_taken(const Mapping& mapping) {
    table.offer(mapping, 0);
    clock.pass(1ms);
    return table.progress(mapping).taken;
  }

  std::string path() const { return directory + "/peers"; }
  std::string content(const char* suffix = "") const {
    return read_text_file(path() + suffix, SIZE_MAX).value();
  }

  std::string directory = testing::TempDir() + "files-XXXXXX";
  FakeClock clock;
  Statistics statistics;
  MappingTable table{clock, statistics, [] {}};
  std::unique_ptr<ConfiguredStack> stack;
};

TEST_F(Files, CuteHipHasPaddedHitsAndOnlyIpv4) {
  start(FileFormat::kCuteHip);
  EXPECT_TRUE(is_taken(mapping_of("rsa-2048", "192.0.2.1")));
  EXPECT_EQ(content(), "2001:0021:3c70:450b:49f6:b45f:0069:aa0a 192.0.2.1\n");
  EXPECT_FALSE(is_taken(mapping_of("rsa-2048", "2001:db8::2")));
  EXPECT_EQ(content(), "");
}

TEST_F(Files, HiplHasHitAndName) {
  start(FileFormat::kHipl);
  EXPECT_TRUE(is_taken(mapping_of("dsa-1024-hipv1", "192.0.2.1")));
  EXPECT_EQ(content(), "2001:1a:82b5:4f0f:155:15f7:bf4c:8cd8 my-host.example\n");
}

TEST_F(Files, OpenHipHasOnlyKeysThatItCanUse) {
  start(FileFormat::kOpenHip);
  EXPECT_FALSE(is_taken(mapping_of("ecdsa-p256", "192.0.2.1")));
  EXPECT_TRUE(is_taken(mapping_of("rsa-2048", "192.0.2.1")));
  EXPECT_EQ(content(), R"(<?xml version="1.0" encoding="UTF-8"?>
<known_host_identities>
  <host_identity alg="RSA" alg_id="5" length="256" anon="no" incoming="yes">
    <name>my-host.example-2048</name>
    <RVS>2001:db8::1</RVS>
    <addr>192.0.2.1</addr>
    <HIT>2001:21:3c70:450b:49f6:b45f:69:aa0a</HIT>
  </host_identity>
</known_host_identities>
)");
}

TEST_F(Files, ManyChangesShareOneWriteAndNoneIsTakenBeforeIt) {
  start(FileFormat::kJson);
  Mapping mapping{.locators = {{ip("192.0.2.1")}}, .expires = clock.now() + 60s};
  for (int i = 0; i < 500; ++i) {
    mapping.name = name(std::to_string(i));
    table.offer(mapping, 0);
  }
  while (!table.progress(mapping).taken) {
    ASSERT_EQ(Json::parse(content()).at("mappings").size(), 0);
    clock.step();
  }
  EXPECT_EQ(Json::parse(content()).at("mappings").size(), 500);
}

TEST_F(Files, AnUnchangedRefreshDoesNotRewriteAStacksFile) {
  start(FileFormat::kHipl);
  ASSERT_TRUE(is_taken(mapping_of("rsa-2048", "192.0.2.1")));
  std::filesystem::remove(path());
  EXPECT_TRUE(is_taken(mapping_of("rsa-2048", "192.0.2.1")));
  EXPECT_FALSE(std::filesystem::exists(path()));
}

TEST_F(Files, AFailedWriteIsNotTakenAndIsTriedAgain) {
  start(FileFormat::kJson);
  std::filesystem::remove_all(directory);
  EXPECT_FALSE(is_taken(mapping_of("rsa-2048", "192.0.2.1")));
  std::filesystem::create_directory(directory);
  clock.pass(1s);
  EXPECT_TRUE(is_taken(mapping_of("rsa-2048", "192.0.2.1")));
}

TEST_F(Files, APeerFileWrittenByHandIsKept) {
  std::ofstream(path()) << "2001:10::1 by-hand\n";
  start(FileFormat::kHipl);
  EXPECT_EQ(content(".orig"), "2001:10::1 by-hand\n");
}

TEST_F(Files, AreForTheGroupOnlyAndLeftEmpty) {
  start(FileFormat::kJson);
  ASSERT_TRUE(is_taken(mapping_of("rsa-2048", "192.0.2.1")));
  EXPECT_EQ(std::filesystem::status(path()).permissions(), std::filesystem::perms{0640});
  stack.reset();
  EXPECT_EQ(Json::parse(content()).at("mappings").size(), 0);
}

TEST_F(Files, AlwaysHoldJustTheTableThoughMostOfEachVersionIsCopied) {
  start(FileFormat::kJson);
  const std::string padding =
      "." + std::string(63, 'a') + "." + std::string(63, 'b') + "." + std::string(63, 'c');
  std::mt19937 random(8005);
  for (int round = 0; round < 40; ++round) {
    // The first round makes a file of several slices.
    for (std::size_t left = round == 0 ? 8'000 : random() % 4; left > 0; --left) {
      table.offer(
          {.name = name(std::to_string(round == 0 ? left : random() % 50) + padding),
           .locators = {{IpAddress::from_u32(static_cast<std::uint32_t>(random() % 300 + 1))}},
           .expires = clock.now() + std::chrono::seconds(round == 0 ? 0 : random() % 9)},
          0);
    }
    if (round == 20) {
      std::ofstream(path()) << "someone else's text";
      table.offer({.name = name("last"), .locators = {{ip("192.0.2.1")}}, .expires = clock.now()},
                  0);
    }
    clock.pass(1010ms);
    std::set<std::string> expected;
    for (const SharedMapping& mapping : table.snapshot()) {
      expected.insert(mapping->name.text() + " " + mapping->locators.at(0).address.text());
    }
    const Json file = Json::parse(content());
    ASSERT_EQ(file.at("mappings").size(), expected.size());
    for (const Json& entry : file.at("mappings")) {
      ASSERT_TRUE(expected.erase(entry.at("name").get<std::string>() + " " +
                                 entry.at("locators").at(0).at("address").get<std::string>()));
    }
  }
}

}  // namespace
}  // namespace hipresolve
