#include "daemon/handoff/file_stack.h"

#include <spdlog/spdlog.h>

#include <filesystem>

#include "posix/files.h"

namespace hipresolve {
namespace {

// The file shows what users look up, so it is for the daemon's group only.
constexpr mode_t kFileMode = 0640;
// Lookups get their turn between slices, however large the table is.
constexpr std::size_t kEntriesPerSlice = 128;
constexpr Duration kWriteRetryPause = 10s;

}  // namespace

Result<void> FileStack::check_writable(const std::string& path) {
  std::error_code unreadable;
  const auto status = std::filesystem::status(path, unreadable);
  if (exists(status) && !is_regular_file(status)) {
    return fail("cannot write {}: it is not a regular file", printable(path));
  }
  return ReplacementFile(path, kFileMode).status();
}

FileStack::FileStack(Scheduler& scheduler, MappingTable& table, const FileSettings& settings)
    : scheduler_(scheduler),
      table_(table),
      syntax_(syntax_of(settings.format)),
      path_(settings.path),
      timer_(scheduler, [this] { write_slice(); }) {}

FileStack::~FileStack() {
  if (started_) {
    table_.detach(*this);
    write_empty();
  }
}

std::string FileStack::objection_to(const Mapping& mapping) const {
  return syntax_.can_express(mapping)
             ? ""
             : fmt::format("the format of {} has no place for this key or these locators",
                           printable(path_));
}

void FileStack::start() {
  started_ = true;
  keep_foreign_file();
  write_empty();
  table_.attach(*this);
}

void FileStack::apply(const Change& change, Acknowledge acknowledge) {
  if (change.kind == Change::Kind::kExtend && !syntax_.shows_expiry) {
    return;
  }
  if (!syntax_.can_express(*change.mapping)) {
    acknowledge(false);
    if (change.kind != Change::Kind::kUpdate) {
      return;
    }
    acknowledge = [](bool) {};  // The earlier entry still has to go.
  }
  waiting_.push_back(std::move(acknowledge));
  if (!rewrite_ && waiting_.size() == 1) {
    timer_.start_at(std::max(scheduler_.now(), rested_at_));
  }
}

// A stack's own peer file may hold entries that someone wrote by hand.
void FileStack::keep_foreign_file() const {
  std::error_code missing;
  const auto size = std::filesystem::file_size(path_, missing);
  if (missing || size == 0 || size == syntax_.header.size() + syntax_.footer.size()) {
    return;
  }
  const std::string backup = path_ + ".orig";
  if (!syntax_.is_our_own && link(path_.c_str(), backup.c_str()) == 0) {
    spdlog::warn("{} is rewritten from now on; its content is kept in {}", printable(path_),
                 printable(backup));
  }
}

void FileStack::write_empty() const {
  ReplacementFile file(path_, kFileMode);
  file.write(syntax_.header);
  file.write(syntax_.footer);
  if (const auto result = file.commit(); !result) {
    spdlog::error("{}", result.error());
  }
}

void FileStack::write_slice() {
  const Instant now = scheduler_.now();
  std::string text;
  if (!rewrite_) {
    rewrite_ = std::make_unique<Rewrite>(path_, kFileMode);
    rewrite_->mappings = table_.snapshot();
    rewrite_->acknowledgements = std::exchange(waiting_, {});
    rewrite_->started = now;
    text = syntax_.header;
  }
  std::vector<SharedMapping>& rest = rewrite_->mappings;
  for (std::size_t i = 0; i < kEntriesPerSlice && !rest.empty(); ++i, rest.pop_back()) {
    if (syntax_.can_express(*rest.back())) {
      text += std::exchange(rewrite_->has_entries, true) ? syntax_.separator : "";
      text += syntax_.entry(*rest.back(), now);
    }
  }
  rewrite_->file.write(rest.empty() ? text.append(syntax_.footer) : text);
  if (rest.empty()) {
    finish_rewrite();
  } else {
    timer_.start_after(0us);
  }
}

void FileStack::finish_rewrite() {
  const std::unique_ptr<Rewrite> rewrite = std::move(rewrite_);
  const auto result = rewrite->file.commit();
  problem_ = result ? "" : result.error();
  if (!result) {
    spdlog::error("{}", result.error());
  }
  for (const Acknowledge& acknowledge : rewrite->acknowledgements) {
    acknowledge(result.has_value());
  }
  // A rest of half the rewrite's length gathers more changes into the next one.
  const Instant now = scheduler_.now();
  rested_at_ = now + (now - rewrite->started) / 2;
  if (!waiting_.empty()) {
    timer_.start_at(rested_at_);
  } else if (!result) {
    timer_.start_after(kWriteRetryPause);  // Withdrawn entries must still leave the file.
  }
}

}  // namespace hipresolve
