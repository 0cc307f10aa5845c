// Hands mappings over in a file, which is replaced as a whole. A mapping is taken once a file that
// holds it is in place.
#pragma once

#include "daemon/handoff/file_formats.h"
#include "daemon/handoff/mapping_table.h"
#include "posix/replacement_file.h"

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
  struct Rewrite {
    Rewrite(const std::string& path, mode_t mode) : file(path, mode) {}

    ReplacementFile file;
    std::vector<SharedMapping> mappings;
    std::vector<Acknowledge> acknowledgements;
    Instant started;
    bool has_entries = false;
  };

  void keep_foreign_file() const;
  void write_empty() const;
  void write_slice();
  void finish_rewrite();

  Scheduler& scheduler_;
  MappingTable& table_;
  const FileSyntax& syntax_;
  std::string path_;
  bool started_ = false;
  std::vector<Acknowledge> waiting_;  // for the changes since the last rewrite began
  std::unique_ptr<Rewrite> rewrite_;
  Instant rested_at_ = Instant::min();
  Timer timer_;
};

}  // namespace hipresolve
