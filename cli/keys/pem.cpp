#include "cli/keys/pem.h"

#include "cli/keys/text_lines.h"

// OpenSSL's reader wants each line of a block at the margin, and nothing else on it.

namespace hipresolve::keys {

Result<std::vector<PemBlock>> find_pem_blocks(std::string_view text) {
  constexpr std::size_t kMostBlocks = 64;
  constexpr std::string_view kBegin = "-----BEGIN ";
  constexpr std::string_view kDashes = "-----";
  std::vector<PemBlock> blocks;
  while (contains(text, kBegin)) {
    if (blocks.size() == kMostBlocks) {
      return fail("the file has more than {} PEM blocks", kMostBlocks);
    }
    text.remove_prefix(text.find(kBegin) + kBegin.size());
    const std::string_view label = text.substr(0, text.find_first_of("-\n"));
    text.remove_prefix(std::min(text.size(), label.size() + kDashes.size()));
    const std::string_view body = text.substr(0, text.find(kDashes));
    const bool is_closed =
        text.substr(body.size()).starts_with(fmt::format("-----END {}-----", label));
    auto data = is_closed ? from_pasted_base64(body) : std::nullopt;
    blocks.push_back(
        {label, contains(body, ",ENCRYPTED"),
         data
             ? Result<Bytes>(std::move(*data))
             : fail("PEM block {} is damaged: check its BEGIN and END lines and the Base64 between",
                    blocks.size() + 1)});
  }
  return blocks;
}

std::optional<Bytes> from_pasted_base64(std::string_view text) {
  std::string digits;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text.substr(i, 2) == "\\n" || text.substr(i, 2) == "\\r") {
      ++i;
    } else if (!contains(" \t\n>\\", text.substr(i, 1))) {
      digits += text[i];
    }
  }
  return from_base64(digits);
}

}  // namespace hipresolve::keys
