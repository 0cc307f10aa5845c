// The journal on disk.

#include "daemon/state/journal.h"

#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>

#include "daemon/state/journal_format.h"
#include "tests/unit/fake_clock.h"

namespace hipresolve {
namespace {

class Journals : public testing::Test {
 protected:
  void SetUp() override { ASSERT_TRUE(mkdtemp(directory.data())); }
  void TearDown() override { std::filesystem::remove_all(directory); }

  std::string reopened() {
    std::string text;
    for (const Store::Record& record : Journal(clock, directory).take("kind")) {
      text += record.key + "=" + record.value + ";";
    }
    return text;
  }

  std::string directory = testing::TempDir() + "journal-XXXXXX";
  FakeClock clock;
};

TEST_F(Journals, KeepTheLatestValuesInTheOrderLastSetAndStaySmall) {
  {
    Journal journal(clock, directory);
    journal.set("kind", "erased", "0");
    journal.set("kind", "early", "1");
    journal.set("kind", "once", "two words");
    for (int i = 0; i <= 100'000; ++i) {
      journal.set("kind", "early", std::to_string(i));
    }
    journal.erase("kind", "erased");
  }
  EXPECT_EQ(reopened(), "once=two words;early=100000;");
  EXPECT_LT(std::filesystem::file_size(directory + "/peers"), 1'100'000);
}

TEST_F(Journals, CutAtAnyByteKeepEveryWholeLineAndCanBeAddedTo) {
  const std::string first = std::string(kJournalHeader) + journal_line("kind", "a", "1");
  const std::string whole = first + journal_line("kind", "b", "2");
  for (std::size_t size = 0; size < whole.size(); ++size) {
    std::ofstream(directory + "/peers") << whole.substr(0, size);
    Journal(clock, directory).set("kind", "c", "3");
    EXPECT_EQ(reopened(), size < first.size() ? "c=3;" : "a=1;c=3;") << size;
  }
}

}  // namespace
}  // namespace hipresolve
