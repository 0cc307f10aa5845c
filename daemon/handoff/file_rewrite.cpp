#include "daemon/handoff/file_rewrite.h"

#include <sys/stat.h>

namespace hipresolve {
namespace {

// Lookups get their turn between slices, however large the table is.
constexpr std::size_t kEntriesPerSlice = 128;
constexpr std::size_t kBytesPerSlice = std::size_t{2} << 20;

std::pair<off_t, std::int64_t> stamp_of(const FileDescriptor& file) {
  struct stat status {};
  fstat(file.get(), &status);
  return {status.st_size,
          std::int64_t{status.st_mtim.tv_sec} * 1'000'000'000 + status.st_mtim.tv_nsec};
}

}  // namespace

bool WrittenFile::is_intact() const { return file && stamp_of(file) == stamp; }

FileRewrite::FileRewrite(const std::string& path, mode_t mode, const FileSyntax& syntax,
                         const WrittenFile& last, const Changes& changes)
    : syntax_(syntax), last_(last), file_(path, mode) {
  file_.write(syntax.header);
  plan_copies(changes);
  for (const auto& [key, mapping] : changes) {
    if (mapping && syntax.can_express(*mapping)) {
      to_format_.push_back(mapping);
    }
  }
}

void FileRewrite::plan_copies(const Changes& changes) {
  // Spares nearly every entry a look into the table of changes. A key's last bytes are a hash.
  std::vector<bool> may_change(1U << 16);
  for (const auto& [key, mapping] : changes) {
    may_change[key.low_bits() & 0xFFFF] = true;
  }
  entries_.reserve(last_.entries.size() + changes.size());
  auto offset = static_cast<off_t>(syntax_.header.size());
  bool in_stretch = false;
  for (const WrittenFile::Entry& entry : last_.entries) {
    const bool stays = !may_change[entry.key.low_bits() & 0xFFFF] || !changes.contains(entry.key);
    if (stays && in_stretch) {
      to_copy_.back().size += syntax_.separator.size() + entry.size;
    } else if (stays) {
      to_copy_.push_back({offset, entry.size});
    }
    if (stays) {
      entries_.push_back(entry);
    }
    in_stretch = stays;
    offset += static_cast<off_t>(entry.size + syntax_.separator.size());
  }
}

bool FileRewrite::write_slice(Instant now) {
  std::size_t room = kBytesPerSlice;
  std::size_t pieces = 0;
  for (; !to_copy_.empty() && room > 0 && pieces < kEntriesPerSlice; ++pieces) {
    Stretch& stretch = to_copy_.front();
    if (!in_mid_stretch_ && std::exchange(has_entries_, true)) {
      file_.write(syntax_.separator);
    }
    const std::size_t size = std::min(stretch.size, room);
    file_.copy_from(last_.file, stretch.offset, size);
    room -= size;
    stretch = {stretch.offset + static_cast<off_t>(size), stretch.size - size};
    in_mid_stretch_ = stretch.size > 0;
    if (!in_mid_stretch_) {
      to_copy_.pop_front();
    }
  }
  std::string text;
  for (; to_copy_.empty() && !to_format_.empty() && pieces < kEntriesPerSlice; ++pieces) {
    const std::string entry = syntax_.entry(*to_format_.back(), now);
    text += std::exchange(has_entries_, true) ? syntax_.separator : "";
    text += entry;
    entries_.push_back(
        {MappingTable::key_of(*to_format_.back()), static_cast<std::uint32_t>(entry.size())});
    to_format_.pop_back();
  }
  file_.write(text);
  return to_copy_.empty() && to_format_.empty();
}

Result<WrittenFile> FileRewrite::commit() {
  file_.write(syntax_.footer);
  FileDescriptor kept = file_.duplicate();
  return file_.commit().map([&] {
    const auto stamp = stamp_of(kept);
    return WrittenFile{std::move(kept), std::move(entries_), stamp};
  });
}

}  // namespace hipresolve
