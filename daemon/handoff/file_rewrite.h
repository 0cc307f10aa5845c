// Writes the next version of a hand-off file, a slice at a time. Entries that have not changed are
// copied from the last version inside the kernel: formatting them again costs thirty times as much.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>

#include "daemon/handoff/file_formats.h"
#include "daemon/handoff/mapping_table.h"
#include "posix/replacement_file.h"

namespace hipresolve {

// A version that is in place, and where each entry is in it.
struct WrittenFile {
  struct Entry {
    MappingTable::Key key;
    std::uint32_t size;
  };

  FileDescriptor file;
  std::vector<Entry> entries;
  std::pair<off_t, std::int64_t> stamp;

  // False if there is none, or if someone else has written into it.
  bool is_intact() const;
};

class FileRewrite {
 public:
  // Null for an entry that goes.
  using Changes = absl::flat_hash_map<MappingTable::Key, SharedMapping, MappingTable::KeyHash>;

  // `last` must outlive the rewrite.
  FileRewrite(const std::string& path, mode_t mode, const FileSyntax& syntax,
              const WrittenFile& last, const Changes& changes);

  // True once only commit() is left.
  bool write_slice(Instant now);
  Result<WrittenFile> commit();

 private:
  struct Stretch {
    off_t offset;
    std::size_t size;
  };

  void plan_copies(const Changes& changes);

  const FileSyntax& syntax_;
  const WrittenFile& last_;
  ReplacementFile file_;
  std::deque<Stretch> to_copy_;
  bool in_mid_stretch_ = false;
  std::vector<SharedMapping> to_format_;
  std::vector<WrittenFile::Entry> entries_;
  bool has_entries_ = false;
};

}  // namespace hipresolve
