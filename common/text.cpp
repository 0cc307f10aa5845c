#include "common/text.h"

#include <iconv.h>

#include <algorithm>
#include <array>

namespace hipresolve {
namespace {

using namespace std::string_view_literals;

struct ByteOrderMark {
  std::string_view bytes;
  const char* encoding;
};

// UTF-32LE first: its mark begins with that of UTF-16LE.
constexpr std::array<ByteOrderMark, 4> kWideMarks{{{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                                   {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                                   {"\xFF\xFE"sv, "UTF-16LE"},
                                                   {"\xFE\xFF"sv, "UTF-16BE"}}};

Result<std::string> convert_to_utf8(std::string input, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    return fail("the file is {}, which this system cannot convert: save it as UTF-8", encoding);
  }
  std::string output(input.size() * 2, '\0');
  char* in = input.data();
  char* out = output.data();
  std::size_t in_left = input.size();
  std::size_t out_left = output.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0) {
    return fail("the file starts as {} but is damaged: save it as UTF-8", encoding);
  }
  output.resize(output.size() - out_left);
  return output;
}

Result<std::string> without_byte_order_mark(std::string_view content) {
  for (const auto& [mark, encoding] : kWideMarks) {
    if (content.starts_with(mark)) {
      return convert_to_utf8(std::string(content.substr(mark.size())), encoding);
    }
  }
  return std::string(content.substr(content.starts_with("\xEF\xBB\xBF") ? 3 : 0));
}

}  // namespace

bool equal_ignoring_case(std::string_view left, std::string_view right) {
  return std::ranges::equal(as_bytes(left), as_bytes(right), {}, ascii_lower, ascii_lower);
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  for (std::size_t end = 0; end != std::string_view::npos; text.remove_prefix(end + 1)) {
    end = text.find(separator);
    pieces.push_back(text.substr(0, end));
  }
  return pieces;
}

Result<std::string> decode_text(ByteView content) {
  auto decoded = without_byte_order_mark(as_text(content));
  if (!decoded) {
    return decoded;
  }
  std::string text;
  char previous = '\0';
  for (const char character : *decoded) {
    if (character == '\0') {
      return fail("the file holds NUL bytes (binary, or UTF-16 without a mark): save it as UTF-8");
    }
    if (character != '\n' || previous != '\r') {
      text += character == '\r' ? '\n' : character;
    }
    previous = character;
  }
  return text;
}

std::string printable(std::string_view text) {
  constexpr std::size_t kLongestQuote = 300;
  std::string shown;
  for (const std::uint8_t byte : as_bytes(text.substr(0, kLongestQuote))) {
    if (byte >= ' ' && byte <= '~') {
      shown += static_cast<char>(byte);
    } else {
      shown += fmt::format("\\x{:02x}", byte);
    }
  }
  return text.size() > kLongestQuote ? shown + "..." : shown;
}

}  // namespace hipresolve
