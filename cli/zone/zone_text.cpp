#include "cli/zone/zone_text.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <array>

#include "cli/zone/zone.h"
#include "posix/file_descriptor.h"
#include "posix/files.h"

namespace hipresolve::zone {
namespace {

using namespace std::string_view_literals;

bool has_wide_mark(std::string_view bytes) {
  return bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF") ||
         bytes.starts_with("\0\0\xFE\xFF"sv);
}

// BIND ends a line at a bare CR, but a comment only at LF.
bool has_comment_past_its_line(std::string_view bytes) {
  for (std::size_t start = bytes.find(';'); start != std::string_view::npos;) {
    const std::string_view comment = bytes.substr(start, bytes.find('\n', start) - start);
    if (comment.find_first_not_of('\r', comment.find('\r')) != std::string_view::npos) {
      return true;
    }
    start = bytes.find(';', start + comment.size());
  }
  return false;
}

std::string hazard_in(std::string_view bytes) {
  if (has_wide_mark(bytes)) {
    return "BIND refuses UTF-16 and UTF-32: save the file as UTF-8 without a byte-order mark";
  }
  if (bytes.starts_with("\xEF\xBB\xBF")) {
    return "BIND refuses a byte-order mark: save the file without one";
  }
  if (has_comment_past_its_line(bytes)) {
    return "a comment ends in a bare CR, so BIND takes the next line for part of it: save the "
           "file with LF line ends";
  }
  return "";
}

}  // namespace

Result<std::string> read_zone_bytes(const std::string& path) {
  const FileDescriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status {};
  if (!file || fstat(file.get(), &status) != 0) {
    return fail("{}: {}", printable(path), errno_text());
  }
  const auto stated_size = static_cast<std::size_t>(S_ISREG(status.st_mode) ? status.st_size : 0);
  std::string bytes;
  bytes.reserve(stated_size <= kLargestZone ? stated_size : 0);
  std::array<char, 65536> buffer;
  while (stated_size <= kLargestZone) {
    const ssize_t size = TEMP_FAILURE_RETRY(read(file.get(), buffer.data(), buffer.size()));
    if (size < 0) {
      return fail("{}: {}", printable(path), errno_text());
    }
    const std::string_view block(buffer.data(), size);
    if (bytes.size() + block.size() > kLargestZone) {
      break;
    }
    bytes += block;
    // decode_zone() will refuse the NUL, whatever follows it.
    if (block.empty() || (block.find('\0') != std::string_view::npos && !has_wide_mark(bytes))) {
      return bytes;
    }
  }
  return fail("{}: the file is larger than the limit of {} bytes", printable(path), kLargestZone);
}

Result<ZoneText> decode_zone(std::string bytes) {
  ZoneText zone{.bind_hazard = hazard_in(bytes)};
  // Most files need no decoding, and so no copy.
  if (zone.bind_hazard.empty() && bytes.find('\r') == std::string::npos &&
      bytes.find('\0') == std::string::npos) {
    zone.text = std::move(bytes);
  } else if (auto text = decode_text(as_bytes(bytes))) {
    zone.text = std::move(*text);
  } else {
    return tl::unexpected(text.error());
  }
  // Errors quote what they cannot read, and that must never be a private key.
  for (const char* mark :
       {"PRIVATE KEY-----", "<my_host_identities", "Private-key-format:", "PuTTY-User-Key-File"}) {
    if (zone.text.find(mark) != std::string::npos) {
      return fail("this is a private key, not a zone file");
    }
  }
  return zone;
}

}  // namespace hipresolve::zone
