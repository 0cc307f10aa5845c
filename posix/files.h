// Whole-file reads and writes, with errors that name the file.
#pragma once

#include <string>
#include <string_view>

#include "common/bytes.h"
#include "common/result.h"

namespace hipresolve {

std::string errno_text();

Result<Bytes> read_file(const std::string& path, std::size_t max_size);
// As decode_text() leaves it.
Result<std::string> read_text_file(const std::string& path, std::size_t max_size);

// Renames a damaged file, over any earlier one, and gives its new path.
Result<std::string> set_aside(const std::string& path);

// For blocking descriptors. On failure errno says why.
bool write_all(int descriptor, std::string_view data);

}  // namespace hipresolve
