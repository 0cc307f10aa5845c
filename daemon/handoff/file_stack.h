// Hands mappings over in a file, which is replaced as a whole. A mapping is taken once a file that
// holds it is in place.
#pragma once

#include "daemon/handoff/file_rewrite.h"

namespace hipresolve {

class FileStack final : public ConfiguredStack {
 public:
  static Result<void> check_writable(const std::string& path);

  FileStack(Scheduler& scheduler, MappingTable& table, const FileSettings& settings);
  // Leaves the file empty, because nobody would withdraw its entries.
  ~FileStack() override;

  std::string_view kind() const override { return "file"; }
  std::string target() const override { return path_; }
  bool is_file() const override { return true; }
  std::string objection_to(const Mapping& mapping) const override;
  void start() override;
  void apply(const Change& change, Acknowledge acknowledge) override;

 private:
  void keep_foreign_file() const;
  void write_empty() const;
  void begin_rewrite();
  void write_slice();
  void finish_rewrite();

  Scheduler& scheduler_;
  MappingTable& table_;
  const FileSyntax& syntax_;
  std::string path_;
  bool started_ = false;
  WrittenFile written_;
  // Since the last rewrite began.
  FileRewrite::Changes changes_;
  std::vector<Acknowledge> waiting_;
  std::optional<FileRewrite> rewrite_;
  std::vector<Acknowledge> in_rewrite_;
  Instant rewrite_started_;
  Instant rested_at_ = Instant::min();
  Timer timer_;
  // Closing a large file takes a while, so the lookups that waited for its successor go first.
  FileDescriptor replaced_;
  Timer close_timer_;
};

}  // namespace hipresolve
