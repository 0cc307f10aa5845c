#include "cli/zone/zone_file.h"

#include <algorithm>
#include <array>
#include <filesystem>

#include "cli/zone/ldns_handle.h"
#include "cli/zone/rdata_text.h"

namespace hipresolve::zone {
namespace {

constexpr int kDeepestInclude = 8;
constexpr int kMostIncludes = 1000;
constexpr std::size_t kMostSyntaxErrors = 100;
constexpr std::size_t kMostKeyLines = 200;
constexpr std::array kTypesWithData{RecordType::kHip,  RecordType::kKey,   RecordType::kA,
                                    RecordType::kAaaa, RecordType::kCname, RecordType::kDname};

// Seconds, or a period such as 1h30m.
std::optional<std::uint32_t> parse_ttl(const std::string& word) {
  if (word.find_first_not_of("0123456789") == std::string::npos) {
    return parse_decimal(word, UINT32_MAX);
  }
  if (std::isdigit(as_bytes(word).front()) == 0 ||
      word.find_first_not_of("0123456789smhdwSMHDW") != std::string::npos) {
    return std::nullopt;
  }
  const char* end = nullptr;
  return ldns_str2period(word.c_str(), &end);
}

// A class or type by its name or as in CLASS1 and TYPE55 (RFC 3597); 0 if the word is neither.
// ldns would read the numbered form with atoi, which wraps around and ignores what follows.
std::uint32_t parse_code(const std::string& word, std::string_view prefix, auto code_by_name) {
  if (equal_ignoring_case(word.substr(0, prefix.size()), prefix)) {
    return parse_decimal(word.substr(prefix.size()), UINT16_MAX).value_or(0);
  }
  return code_by_name(word.c_str());
}

// What stands between a record's owner and its data.
struct RecordHead {
  std::optional<std::uint32_t> ttl;
  bool is_internet = true;
  RecordType type{};  // 0 where the type is missing or unknown
  Words rest;         // from the type on
};

// ldns wants the TTL before the class, where RFC 1035 allows either order.
RecordHead read_head(const ZoneEntry& entry) {
  RecordHead head{.rest = Words(entry.words).subspan(entry.is_indented ? 0 : 1)};
  for (bool has_class = false; !head.rest.empty(); head.rest = head.rest.subspan(1)) {
    const std::string& word = head.rest.front();
    const auto record_class = parse_code(word, "CLASS", ldns_get_rr_class_by_name);
    if (const auto ttl = parse_ttl(word); ttl && !head.ttl) {
      head.ttl = ttl;
    } else if (record_class != 0 && !has_class) {
      has_class = true;
      head.is_internet = record_class == LDNS_RR_CLASS_IN;
    } else {
      head.type = static_cast<RecordType>(parse_code(word, "TYPE", ldns_get_rr_type_by_name));
      break;
    }
  }
  return head;
}

bool could_be_new_type(Words rest) {
  return rest.size() > 1 && std::isupper(as_bytes(rest.front()).front()) != 0 &&
         rest.front().find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-") ==
             std::string::npos;
}

// Other types may well hold UTF-8, in their names too.
std::optional<std::string> find_foreign_word(const ZoneEntry& entry, RecordType type) {
  if (type != RecordType{} && type != RecordType::kSoa && type != RecordType::kNs &&
      std::ranges::count(kTypesWithData, type) == 0) {
    return std::nullopt;
  }
  const auto found = std::ranges::find_if(entry.words, [](const std::string& word) {
    return std::ranges::any_of(as_bytes(word), [](std::uint8_t c) { return c < ' ' || c > '~'; });
  });
  return found == entry.words.end() ? std::nullopt : std::optional(*found);
}

// How many entries a HIP record with a wrapped key takes up; 0 if its key is whole. Without
// parentheses, each further line of the key is an entry that is no record.
std::size_t count_wrapped_entries(Words data, std::span<const ZoneEntry> following) {
  std::vector<std::string> words(data.begin(), data.end());
  for (const ZoneEntry& entry : following.first(std::min(following.size(), kMostKeyLines))) {
    if (entry.words.empty() || read_head(entry).type != RecordType{}) {
      break;
    }
    words.push_back(entry.words.front());
  }
  const std::size_t pieces = count_key_pieces(words);
  return pieces == 1 ? 0 : 1 + std::max(pieces + 2, data.size()) - data.size();
}

class ZoneReader {
 public:
  explicit ZoneReader(const TextLoader& load) : load_(load) {}

  Result<Zone> read(const std::string& path, const std::optional<DomainName>& origin) && {
    zone_.apex = origin;
    return read_file({.place = {path}, .origin = origin}).map([&] { return std::move(zone_); });
  }

 private:
  // What RFC 1035 keeps for each file, and restores after an $INCLUDE.
  struct Position {
    Place place;
    std::optional<DomainName> origin;
    std::optional<DomainName> owner;
    int depth = 0;
  };

  Result<void> read_file(Position at) {
    const auto text = load_(at.place.file);
    if (!text) {
      return tl::unexpected(text.error());
    }
    size_ += text->size();
    if (size_ > kLargestZone) {
      stopped_ = true;
      return fail("the zone is larger than the limit of {} bytes", kLargestZone);
    }
    // Errors quote what they cannot read, and that must never be a private key.
    for (const char* mark : {"PRIVATE KEY-----", "<my_host_identities", "Private-key-format:"}) {
      if (text->find(mark) != std::string::npos) {
        return fail("{}: this is a private key, not a zone file", printable(at.place.file));
      }
    }
    const std::vector<ZoneEntry> entries = split_zone(*text);
    for (std::span rest(entries); !rest.empty() && !stopped_;) {
      at.place.line = rest.front().line;
      rest = rest.subspan(read_entry(rest, at));
    }
    return {};
  }

  // Returns the number of entries used.
  std::size_t read_entry(std::span<const ZoneEntry> entries, Position& at) {
    const ZoneEntry& entry = entries.front();
    if (!entry.fault.empty()) {
      zone_.is_complete = false;
      reject(at, "", entry.fault);
    } else if (!entry.words.front().starts_with('$')) {
      return read_record(entries, at);
    } else if (const auto done = obey(entry.words, at); !done) {
      zone_.is_complete = false;
      reject(at, "", done.error());
    }
    return 1;
  }

  Result<void> obey(Words words, Position& at) {
    const auto is = [&](std::string_view directive, std::size_t most_arguments) {
      return equal_ignoring_case(words[0], directive) && words.size() > 1 &&
             words.size() <= most_arguments + 1;
    };
    if (is("$ORIGIN", 1)) {
      // With nothing to be relative to, the name can only be absolute.
      return parse_zone_name(words[1], at.origin.value_or(DomainName())).map([&](const auto& name) {
        at.origin = name;
        zone_.apex = zone_.apex.value_or(name);
      });
    }
    if (is("$TTL", 1)) {
      default_ttl_ = parse_ttl(words[1]);
      return default_ttl_ ? Result<void>() : fail("'{}' is not a TTL", printable(words[1]));
    }
    if (is("$INCLUDE", 2)) {
      return include(words.subspan(1), at);
    }
    if (is("$GENERATE", words.size())) {
      zone_.is_complete = false;
      zone_.findings.push_back({Severity::kWarning, "skipped", at.place, "",
                                "$GENERATE is not expanded, so its records are not seen"});
      return {};
    }
    return fail("'{}' is not $ORIGIN NAME, $TTL TIME or $INCLUDE FILE [NAME]", printable(words[0]));
  }

  Result<void> include(Words arguments, Position at) {
    if (++at.depth > kDeepestInclude || ++includes_ > kMostIncludes) {
      stopped_ = true;
      return fail("$INCLUDE goes past the limit of {} levels or {} files", kDeepestInclude,
                  kMostIncludes);
    }
    if (arguments.size() > 1) {
      const auto origin = parse_zone_name(arguments[1], at.origin);
      if (!origin) {
        return tl::unexpected(origin.error());
      }
      at.origin = *origin;
    }
    std::string name = arguments[0];
    std::erase(name, '"');
    at.place = {std::filesystem::path(at.place.file).parent_path() / name};
    return read_file(std::move(at));
  }

  std::size_t read_record(std::span<const ZoneEntry> entries, Position& at) {
    const ZoneEntry& entry = entries.front();
    const RecordHead head = read_head(entry);
    if (const auto word = find_foreign_word(entry, head.type)) {
      reject(at, "",
             fmt::format("'{}' has a character that is not plain ASCII, such as a no-break space "
                         "(write international names in their xn-- form)",
                         printable(*word)));
      return 1;
    }
    if (head.type == RecordType{} && !could_be_new_type(head.rest)) {
      reject(at, "",
             head.rest.empty() ? "the line has no record type"
                               : fmt::format("'{}' is not a TTL, a class or a record type",
                                             printable(head.rest.front())));
      return 1;
    }
    const auto owner = read_owner(entry, at);
    if (!owner) {
      // Without an origin, every further line would say the same.
      stopped_ = !at.origin && !entry.is_indented && DomainName::parse(entry.words.front());
      zone_.is_complete = false;
      reject(at, "", owner.error());
      return 1;
    }
    last_ttl_ = head.ttl.value_or(default_ttl_.value_or(last_ttl_));
    if (head.type == RecordType{} || !head.is_internet) {
      zone_.findings.push_back(
          {Severity::kWarning, "skipped", at.place, owner->text(),
           head.is_internet ? fmt::format("the type {} is unknown", printable(head.rest.front()))
                            : "the record's class is not IN"});
      return 1;
    }
    const Words data = head.rest.subspan(1);
    const std::size_t wrapped =
        head.type == RecordType::kHip ? count_wrapped_entries(data, entries.subspan(1)) : 0;
    if (wrapped > 0) {
      reject(at, owner->text(),
             "the public key is wrapped over several lines: join it into one word, with no spaces",
             "wrapped-key");
      return wrapped;
    }
    add_record({*owner, head.type, last_ttl_}, data, at);
    return 1;
  }

  static Result<DomainName> read_owner(const ZoneEntry& entry, Position& at) {
    if (!entry.is_indented) {
      auto owner = parse_zone_name(entry.words.front(), at.origin);
      at.owner = owner ? std::optional(*owner) : std::nullopt;
      return owner;
    }
    if (!at.owner) {
      return fail("the line is indented, and no record before it gives an owner name");
    }
    return *at.owner;
  }

  void add_record(ResourceRecord record, Words data, const Position& at) {
    if (std::ranges::count(kTypesWithData, record.type) != 0) {
      auto rdata = parse_rdata(record.type, data, at.origin);
      if (!rdata) {
        reject(at, record.owner.text(), rdata.error());
        return;
      }
      record.rdata = std::move(*rdata);
    }
    if (record.type == RecordType::kSoa && !std::exchange(has_soa_, true)) {
      zone_.apex = record.owner;
    }
    zone_.records.push_back({std::move(record), at.place});
  }

  void reject(const Position& at, const std::string& name, const std::string& message,
              const char* code = "syntax") {
    zone_.findings.push_back({Severity::kError, code, at.place, name, message});
    if (++errors_ == kMostSyntaxErrors) {
      stopped_ = true;
      zone_.is_complete = false;
      zone_.findings.push_back({Severity::kError, "syntax", at.place, "",
                                fmt::format("reading stops after {} errors", errors_)});
    }
  }

  const TextLoader& load_;
  Zone zone_;
  std::optional<std::uint32_t> default_ttl_;
  std::uint32_t last_ttl_ = kDefaultTtl;
  std::size_t size_ = 0;
  std::size_t errors_ = 0;
  int includes_ = 0;
  bool has_soa_ = false;
  bool stopped_ = false;
};

}  // namespace

Result<Zone> read_zone(const std::string& path, const std::optional<DomainName>& origin,
                       const TextLoader& load) {
  return ZoneReader(load).read(path, origin);
}

}  // namespace hipresolve::zone
