// Appends to the journal, and compacts it, on a thread of its own: no lookup waits for a disk.
#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "common/result.h"

namespace hipresolve {

class JournalWriter {
 public:
  struct Sizes {
    std::size_t sound = 0;
    std::size_t live = 0;
  };

  JournalWriter(std::string path, Sizes sizes);
  JournalWriter(const JournalWriter&) = delete;
  JournalWriter& operator=(const JournalWriter&) = delete;
  // Makes one last try at what is left.
  ~JournalWriter();

  void append(std::string_view lines);
  // So that erased lines leave the disk too.
  void compact_soon();
  // Of the last write. After a failure the lines are kept, and tried again every second.
  Result<void> status() const;

 private:
  void run();
  Result<void> write(std::string_view lines);
  Result<void> compact();

  // The thread's own, once it runs.
  const std::string path_;
  Sizes sizes_;

  mutable std::mutex mutex_;
  std::condition_variable wake_;
  std::string pending_;
  bool wants_compaction_ = false;
  bool stopping_ = false;
  Result<void> status_;
  std::thread thread_;
};

}  // namespace hipresolve
