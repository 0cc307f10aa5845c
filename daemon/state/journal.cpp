#include "daemon/state/journal.h"

#include <spdlog/spdlog.h>
#include <unistd.h>

#include "common/text.h"
#include "daemon/limits.h"
#include "daemon/state/journal_format.h"
#include "posix/files.h"

namespace hipresolve {

Journal::Journal(Scheduler& scheduler, const std::string& directory)
    : report_timer_(scheduler, [this] { report_failure(); }) {
  const std::string path = directory + "/peers";
  if (const auto sizes = load(path)) {
    writer_.emplace(path, *sizes);
  } else {
    why_left_alone_ = sizes.error();
  }
  report_failure();
}

Result<JournalWriter::Sizes> Journal::load(const std::string& path) {
  if (access(path.c_str(), F_OK) != 0) {
    return JournalWriter::Sizes();
  }
  const auto text = read_file(path, limits::kStateFileSize);
  if (!text) {
    return tl::unexpected(text.error());
  }
  if (is_from_newer_release(as_text(*text))) {
    return fail("{} is from a newer release, and is left as it is", printable(path));
  }
  const auto content = replay_journal(as_text(*text));
  if (!content) {
    return set_aside(path).map([&](const std::string& where) {
      spdlog::warn("the saved state is damaged ({}), and is now in {}", content.error(),
                   printable(where));
      return JournalWriter::Sizes();
    });
  }
  JournalWriter::Sizes sizes{.sound = content->sound_size};
  for (const JournalEntry& entry : content->live) {
    loaded_[std::string(entry.kind)].push_back({std::string(entry.key), std::string(entry.value)});
    sizes.live += entry.line.size();
  }
  return sizes;
}

std::vector<Store::Record> Journal::take(std::string_view kind) {
  const auto records = loaded_.find(kind);
  return records != loaded_.end() ? std::exchange(records->second, {}) : std::vector<Record>();
}

void Journal::set(std::string_view kind, std::string_view key, std::string_view value) {
  if (writer_) {
    writer_->append(journal_line(kind, key, value));
  }
  if (!report_timer_.running()) {
    report_timer_.start_after(1s);
  }
}

void Journal::compact_soon() {
  if (writer_) {
    writer_->compact_soon();
  }
}

Result<void> Journal::status() const {
  return writer_ ? writer_->status() : tl::unexpected(why_left_alone_);
}

// From here, because the log is not for the writer's thread.
void Journal::report_failure() {
  const Result<void> now = status();
  if (!std::exchange(failure_is_reported_, !now) && !now) {
    spdlog::warn("HITs and LSIs will not outlast a restart: {}", now.error());
  }
}

}  // namespace hipresolve
