#include "posix/replacement_file.h"

#include <fcntl.h>
#include <sys/sendfile.h>
#include <sys/stat.h>

#include <algorithm>

#include "common/text.h"
#include "posix/files.h"

namespace hipresolve {

ReplacementFile::ReplacementFile(std::string path, mode_t mode)
    : path_(std::move(path)),
      temporary_path_(path_ + ".XXXXXX"),
      file_(mkostemp(temporary_path_.data(), O_CLOEXEC)) {
  check(file_ && fchmod(file_.get(), mode) == 0);
}

ReplacementFile::ReplacementFile(std::string path, mode_t mode, const char* suffix)
    : path_(std::move(path)),
      temporary_path_(path_ + suffix),
      file_(open(temporary_path_.c_str(), O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW,
                 mode)) {
  check(file_ && fchmod(file_.get(), mode) == 0);
}

ReplacementFile::~ReplacementFile() {
  if (file_) {
    unlink(temporary_path_.c_str());
  }
}

void ReplacementFile::write(std::string_view data) {
  check(status_ && write_all(file_.get(), data));
}

void ReplacementFile::copy_from(const FileDescriptor& source, off_t offset, std::size_t size) {
  while (status_ && size > 0) {
    errno = EIO;  // if the source ends early
    const ssize_t copied = sendfile(file_.get(), source.get(), &offset, size);
    check(copied > 0);
    size -= std::max<ssize_t>(copied, 0);
  }
}

FileDescriptor ReplacementFile::duplicate() const {
  return FileDescriptor(fcntl(file_.get(), F_DUPFD_CLOEXEC, 0));
}

Result<void> ReplacementFile::commit() {
  check(status_ && rename(temporary_path_.c_str(), path_.c_str()) == 0);
  if (status_) {
    file_ = {};
  }
  return status_;
}

Result<void> ReplacementFile::commit_durably() {
  check(status_ && fsync(file_.get()) == 0);
  if (commit()) {
    const std::string folder = path_.substr(0, path_.rfind('/') + 1) + ".";
    fsync(FileDescriptor(open(folder.c_str(), O_RDONLY | O_CLOEXEC)).get());
  }
  return status_;
}

void ReplacementFile::check(bool succeeded) {
  if (!succeeded && status_) {
    const std::string cause = errno_text();
    status_ = fail("cannot write {}: {}", printable(path_), cause);
  }
}

}  // namespace hipresolve
