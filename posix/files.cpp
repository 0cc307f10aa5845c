#include "posix/files.h"

#include <fcntl.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "common/text.h"
#include "posix/file_descriptor.h"

namespace hipresolve {

std::string errno_text() { return std::generic_category().message(errno); }

Result<Bytes> read_file(const std::string& path, std::size_t max_size) {
  const FileDescriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) {
    return fail("{}: {}", printable(path), errno_text());
  }
  Bytes content;
  std::array<std::uint8_t, 16384> block;
  for (;;) {
    const ssize_t size = TEMP_FAILURE_RETRY(read(file.get(), block.data(), block.size()));
    if (size < 0) {
      return fail("{}: {}", printable(path), errno_text());
    }
    if (size == 0) {
      return content;
    }
    append(content, ByteView(block).first(size));
    if (content.size() > max_size) {
      return fail("{}: the file is larger than the limit of {} bytes", printable(path), max_size);
    }
  }
}

Result<std::string> read_text_file(const std::string& path, std::size_t max_size) {
  return read_file(path, max_size).and_then([&](const Bytes& content) {
    return decode_text(content).map_error(
        [&](const std::string& cause) { return fmt::format("{}: {}", printable(path), cause); });
  });
}

Result<std::string> set_aside(const std::string& path) {
  std::string aside = path + ".damaged";
  if (rename(path.c_str(), aside.c_str()) != 0) {
    return fail("cannot rename {}: {}", printable(path), errno_text());
  }
  return aside;
}

bool write_all(int descriptor, std::string_view data) {
  while (!data.empty()) {
    const ssize_t written = TEMP_FAILURE_RETRY(write(descriptor, data.data(), data.size()));
    if (written < 0) {
      return false;
    }
    data.remove_prefix(written);
  }
  return true;
}

}  // namespace hipresolve
