// The store on disk: one file, to which each change adds a line.
#pragma once

#include <map>

#include "daemon/loop/scheduler.h"
#include "daemon/state/journal_writer.h"
#include "daemon/state/store.h"

namespace hipresolve {

class Journal final : public Store {
 public:
  // Whatever is wrong with the file, the daemon runs; status() says what.
  Journal(Scheduler& scheduler, const std::string& directory);

  std::vector<Record> take(std::string_view kind) override;
  void set(std::string_view kind, std::string_view key, std::string_view value) override;
  void erase(std::string_view kind, std::string_view key) override { set(kind, key, {}); }

  void compact_soon();
  Result<void> status() const;

 private:
  Result<JournalWriter::Sizes> load(const std::string& path);
  void report_failure();

  std::map<std::string, std::vector<Record>, std::less<>> loaded_;
  std::optional<JournalWriter> writer_;  // none where the file must be left alone
  std::string why_left_alone_;
  bool failure_is_reported_ = false;
  Timer report_timer_;
};

}  // namespace hipresolve
