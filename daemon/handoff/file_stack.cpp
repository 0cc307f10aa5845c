#include "daemon/handoff/file_stack.h"

#include <spdlog/spdlog.h>

#include <filesystem>

#include "posix/files.h"

namespace hipresolve {
namespace {

// The file shows what users look up, so it is for the daemon's group only.
constexpr mode_t kFileMode = 0640;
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
      timer_(scheduler, [this] { write_slice(); }),
      close_timer_(scheduler, [this] { replaced_ = {}; }) {}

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
  changes_[MappingTable::key_of(*change.mapping)] =
      change.kind != Change::Kind::kRemove ? change.mapping : nullptr;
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

void FileStack::begin_rewrite() {
  if (!written_.is_intact()) {
    written_ = {};
    for (const SharedMapping& mapping : table_.snapshot()) {
      changes_[MappingTable::key_of(*mapping)] = mapping;
    }
  }
  rewrite_.emplace(path_, kFileMode, syntax_, written_, std::exchange(changes_, {}));
  in_rewrite_ = std::exchange(waiting_, {});
  rewrite_started_ = scheduler_.now();
}

void FileStack::write_slice() {
  if (!rewrite_) {
    begin_rewrite();
  }
  if (rewrite_->write_slice(scheduler_.now())) {
    finish_rewrite();
  } else {
    timer_.start_after(0us);
  }
}

void FileStack::finish_rewrite() {
  auto result = rewrite_->commit();
  rewrite_.reset();
  problem_ = result ? "" : result.error();
  if (!result) {
    spdlog::error("{}", result.error());
  }
  // After a failure the changes are gone, so the next version is made from the whole table.
  replaced_ = std::exchange(written_, result ? std::move(*result) : WrittenFile()).file;
  close_timer_.start_after(1ms);
  for (const Acknowledge& acknowledge : std::exchange(in_rewrite_, {})) {
    acknowledge(result.has_value());
  }
  // A rest of half the rewrite's length gathers more changes into the next one.
  const Instant now = scheduler_.now();
  rested_at_ = now + (now - rewrite_started_) / 2;
  if (!waiting_.empty()) {
    timer_.start_at(rested_at_);
  } else if (!result) {
    timer_.start_after(kWriteRetryPause);  // Withdrawn entries must still leave the file.
  }
}

}  // namespace hipresolve
