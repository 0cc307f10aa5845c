#include "cli/zone/zone_builder.h"

#include <algorithm>

#include "cli/zone/check_names.h"
#include "cli/zone/hip_text.h"
#include "cli/zone/rdata_text.h"

namespace hipresolve::zone {
namespace {

constexpr std::size_t kMostSyntaxErrors = 100;
constexpr std::size_t kMostKeyLines = 200;

// Other types may well hold UTF-8, in their names too.
std::optional<std::string_view> find_foreign_word(Words words, std::optional<RecordType> type) {
  if (type && !is_one_of(*type, {"HIP", "A", "AAAA", "SOA"})) {
    return std::nullopt;
  }
  for (const std::string_view word : words) {
    for (const char character : word) {
      if (character < ' ' || character > '~') {
        return word;
      }
    }
  }
  return std::nullopt;
}

// Without parentheses, each further line of a wrapped key is an entry that is no record.
bool take_wrapped_key(Words data, EntryReader& following) {
  std::vector<std::string_view> words(data.begin(), data.end());
  std::vector<EntryReader> after_line;
  EntryReader ahead = following;
  for (std::size_t lines = 0; lines < kMostKeyLines && !ahead.at_end(); ++lines) {
    const ZoneEntry entry = ahead.next();
    if (read_head(entry).type) {
      break;
    }
    if (!entry.words.empty()) {
      words.push_back(entry.words.front());
      after_line.push_back(ahead);
    }
  }
  const std::size_t pieces = count_key_pieces(words);
  const std::size_t words_to_key_end = pieces + 2;
  if (pieces > 1 && words_to_key_end > data.size()) {
    following = after_line.at(words_to_key_end - data.size() - 1);
  }
  return pieces > 1;
}

}  // namespace

void ZoneBuilder::add_entry(const ZoneEntry& entry, EntryReader& following, Position& at) {
  const RecordHead head = read_head(entry);
  if (const auto word = find_foreign_word(entry.words, head.type)) {
    reject(at, fmt::format("'{}' has a character that is not plain ASCII, such as a no-break space "
                           "(write international names in their xn-- form)",
                           printable(*word)));
    return;
  }
  if (!check_head(head, at) ||
      (!entry.is_indented && !read_owner(without_quotes(entry.words.front()), at))) {
    return;
  }
  if (!at.owner) {
    // Otherwise the owner is likely on a line that has had its error.
    if (zone_.is_complete) {
      reject(at, "the line is indented, and no record before it gives an owner name");
    }
    return;
  }
  if (head.type == RecordType::kSoa && !zone_.has_soa) {
    start_zone(at);
  }
  if (head.type == RecordType::kHip && take_wrapped_key(head.data, following)) {
    add_error({Severity::kError, "wrapped-key", at.place, at.owner->text(),
               "the public key is wrapped over several lines: join it into one word, with no "
               "spaces"});
  } else if (auto record = read_record(head, at)) {
    check_names(*record, head);
    zone_.records.push_back(std::move(*record));
  }
}

// BIND does not apply check-names to these.
bool ZoneBuilder::add_generated(std::string_view owner, const RecordHead& head, Position at) {
  auto record =
      check_head(head, at) && read_owner(owner, at) ? read_record(head, at) : std::nullopt;
  if (record) {
    zone_.records.push_back(std::move(*record));
  }
  return record.has_value();
}

bool ZoneBuilder::check_head(const RecordHead& head, const Position& at) {
  if (head.type || head.could_be_new_type()) {
    return true;
  }
  reject(at, head.type_word.empty()
                 ? "the line has no record type"
                 : fmt::format("'{}' is not a TTL of up to {} seconds, a class or a record type",
                               printable(head.type_word), kLargestTtl));
  return false;
}

bool ZoneBuilder::read_owner(std::string_view word, Position& at) {
  const auto owner = parse_zone_name(word, at.origin);
  at.owner = owner ? std::optional(*owner) : std::nullopt;
  at.meant_owner = without_its_dot(word, at);
  if (!owner) {
    reject(at, owner.error());
    // Without an origin, every further line would say the same.
    if (!at.origin && DomainName::parse(word)) {
      stop();
    }
  }
  return owner.has_value();
}

// After a misplaced SOA the zone is read as it was meant, so that no other record gets the blame.
void ZoneBuilder::start_zone(Position& at) {
  const auto refuse = [&](const std::string& cause) {
    add_error({Severity::kError, "bad-zone", at.place, at.owner->text(),
               cause + ", so BIND refuses the zone"});
  };
  if (at.meant_owner && at.owner != zone_.apex) {
    refuse(fmt::format("the SOA's owner lacks its final dot (write {})",
                       at.meant_owner->absolute_text()));
    at.owner = std::exchange(at.meant_owner, std::nullopt);
  } else if (zone_.apex && at.owner != zone_.apex) {
    refuse(fmt::format("the SOA is not at the origin, {}", zone_.apex->text()));
  }
  zone_.apex = at.owner;
  zone_.has_soa = true;
}

std::optional<PlacedRecord> ZoneBuilder::read_record(const RecordHead& head, const Position& at) {
  PlacedRecord record{{*at.owner, head.type.value_or(RecordType{})}, at.place};
  if (!head.type || !head.is_internet) {
    findings_.add(record.finding(
        Severity::kWarning, "skipped",
        head.is_internet
            ? fmt::format("the type {} is unknown, and BIND may refuse the zone for it",
                          printable(head.type_word))
            : "the record's class is not IN, and BIND refuses a zone of two classes"));
    return std::nullopt;
  }
  auto rdata = parse_rdata(record.type, head.data, at.origin);
  const bool is_glued = has_glued_record(head.data);
  const std::string glue =
      is_glued ? glued_record_message(fmt::format("this {} record", type_text(record.type))) : "";
  if (!rdata) {
    zone_.is_complete = zone_.is_complete && record.type == RecordType::kHip;
    add_error(record.finding(Severity::kError, "syntax", is_glued ? glue : rdata.error()));
    return std::nullopt;
  }
  if (is_glued) {
    findings_.add(record.finding(Severity::kWarning, "glued-record", glue));
  }
  if (record.type == RecordType::kHip && at.meant_owner) {
    findings_.add(record.finding(
        Severity::kWarning, "missing-dot",
        fmt::format("the record is at this name because its owner has no final dot: write {}",
                    at.meant_owner->absolute_text())));
  }
  record.rdata = std::move(*rdata);
  const auto ttl =
      ttls_.ttl_of(record, head.ttl ? std::optional(usable_ttl(*head.ttl, at)) : std::nullopt);
  record.ttl = ttl.value_or(kDefaultTtl);
  if (!ttl && !missing_ttl_) {
    missing_ttl_ =
        record.finding(Severity::kError, "bad-zone",
                       "the record has no TTL, so BIND refuses the zone: put $TTL first");
  }
  return has_room_for(1, at) ? std::optional(std::move(record)) : std::nullopt;
}

void ZoneBuilder::check_names(const PlacedRecord& record, const RecordHead& head) {
  auto name = find_bad_owner(record);
  if (!name && !is_generic(record.type, head.data)) {
    name = find_bad_target(record);
  }
  if (name) {
    findings_.add(record.finding(
        Severity::kWarning, "bind-refuses",
        fmt::format("{} is not a host name (letters, digits and inner '-'), so BIND refuses the "
                    "zone unless check-names is relaxed",
                    name->text())));
  }
}

void ZoneBuilder::set_default_ttl(std::uint32_t ttl, const Position& at) {
  ttls_.set_default(usable_ttl(ttl, at));
}

std::uint32_t ZoneBuilder::usable_ttl(std::uint32_t ttl, const Position& at) {
  if (ttl <= kLargestTtl) {
    return ttl;
  }
  warn(at, "large-ttl", fmt::format("the TTL {} is above {}, so it counts as 0", ttl, kLargestTtl));
  return 0;
}

std::optional<DomainName> ZoneBuilder::without_its_dot(std::string_view word,
                                                       const Position& at) const {
  if (!at.origin || at.origin->is_root()) {
    return std::nullopt;
  }
  return meant_as_absolute(word, zone_.apex.value_or(*at.origin));
}

bool ZoneBuilder::has_room_for(std::size_t records, const Position& at) {
  if (zone_.records.size() + records <= kMostRecords) {
    return true;
  }
  reject(at, fmt::format("the zone goes past the limit of {} records", kMostRecords));
  stop();
  return false;
}

void ZoneBuilder::warn(const Position& at, const char* code, const std::string& message) {
  findings_.add({Severity::kWarning, code, at.place, "", message});
}

void ZoneBuilder::reject(const Position& at, const std::string& message) {
  zone_.is_complete = false;
  add_error({Severity::kError, "syntax", at.place, "", message});
}

void ZoneBuilder::add_error(const Finding& error) {
  zone_.findings.push_back(error);
  if (++errors_ == kMostSyntaxErrors) {
    stop();
    zone_.is_complete = false;
    zone_.findings.push_back({Severity::kError, "syntax", error.place, "",
                              fmt::format("reading stops after {} errors", errors_)});
  }
}

Zone ZoneBuilder::finish() && {
  if (missing_ttl_ && zone_.has_soa && zone_.is_complete) {
    findings_.add(*missing_ttl_);
  }
  for (const Place& place : comments_.find_glued(zone_)) {
    warn({place}, "glued-record", glued_record_message("this comment"));
  }
  std::ranges::move(findings_.release(), std::back_inserter(zone_.findings));
  return std::move(zone_);
}

}  // namespace hipresolve::zone
