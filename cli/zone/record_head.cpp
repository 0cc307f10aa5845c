#include "cli/zone/record_head.h"

#include <cctype>

#include "cli/zone/numbers.h"
#include "common/text.h"

namespace hipresolve::zone {
namespace {

constexpr std::uint32_t kInternetClass = 1;

std::optional<std::uint32_t> parse_class(std::string_view word) {
  for (const auto& [name, code] : {std::pair<std::string_view, std::uint32_t>{"IN", kInternetClass},
                                   {"CH", 3},
                                   {"CHAOS", 3},
                                   {"HS", 4},
                                   {"HESIOD", 4}}) {
    if (equal_ignoring_case(word, name)) {
      return code;
    }
  }
  return equal_ignoring_case(word.substr(0, 5), "CLASS") ? parse_number(word.substr(5), UINT16_MAX)
                                                         : std::nullopt;
}

}  // namespace

bool RecordHead::could_be_new_type() const {
  return !data.empty() && std::isupper(as_bytes(type_word).front()) != 0 &&
         type_word.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-") ==
             std::string_view::npos;
}

// The TTL and the class may come in either order.
RecordHead read_head(Words words) {
  RecordHead head;
  for (bool has_class = false; !words.empty(); words = words.subspan(1)) {
    const std::string_view word = words.front();
    if (const auto ttl = parse_period(word); ttl && !head.ttl) {
      head.ttl = ttl;
    } else if (const auto record_class = parse_class(word); record_class && !has_class) {
      has_class = true;
      head.is_internet = record_class == kInternetClass;
    } else {
      head.type = parse_type(word);
      head.type_word = word;
      head.data = words.subspan(1);
      break;
    }
  }
  return head;
}

RecordHead read_head(const ZoneEntry& entry) {
  return read_head(Words(entry.words).subspan(entry.is_indented || entry.words.empty() ? 0 : 1));
}

}  // namespace hipresolve::zone
