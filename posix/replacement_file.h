// A file that takes another's place in one step, or not at all.
#pragma once

#include <sys/types.h>

#include <string>

#include "common/result.h"
#include "posix/file_descriptor.h"

namespace hipresolve {

class ReplacementFile {
 public:
  ReplacementFile(std::string path, mode_t mode);
  // For a folder that nobody else writes to.
  ReplacementFile(std::string path, mode_t mode, const char* suffix);
  ReplacementFile(const ReplacementFile&) = delete;
  ReplacementFile& operator=(const ReplacementFile&) = delete;
  ~ReplacementFile();

  void write(std::string_view data);
  void copy_from(const FileDescriptor& source, off_t offset, std::size_t size);
  // For reading what was written, also after the commit.
  FileDescriptor duplicate() const;
  // The first failure so far.
  const Result<void>& status() const { return status_; }
  Result<void> commit();
  // So that it also survives a loss of power.
  Result<void> commit_durably();

 private:
  void check(bool succeeded);

  std::string path_;
  std::string temporary_path_;
  FileDescriptor file_;
  Result<void> status_;
};

}  // namespace hipresolve
