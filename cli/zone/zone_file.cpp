#include "cli/zone/zone_file.h"

#include <filesystem>

#include "cli/zone/generate.h"
#include "cli/zone/numbers.h"
#include "cli/zone/zone_builder.h"
#include "cli/zone/zone_text.h"

namespace hipresolve::zone {
namespace {

constexpr int kDeepestInclude = 8;
constexpr int kMostIncludes = 1000;

// Goes through the files and obeys their directives. The records go to the builder.
class ZoneReader {
 public:
  ZoneReader(const Origin& origin, const FileLoader& load) : load_(load), builder_(origin) {}

  Result<void> read_file(std::string bytes, Position at) {
    if (auto counted = count_text(bytes.size()); !counted) {
      return counted;
    }
    const auto file = decode_zone(std::move(bytes));
    if (!file) {
      return fail("{}: {}", printable(at.place.file()), file.error());
    }
    if (!file->bind_hazard.empty()) {
      at.place.line = 1;
      builder_.warn(at, "bind-refuses", file->bind_hazard);
    }
    for (EntryReader entries(file->text); !entries.at_end() && !builder_.is_stopped();) {
      const ZoneEntry entry = entries.next();
      at.place.line = entry.line;
      builder_.add_comment(entry, at);
      if (const auto done = read_entry(entry, entries, at); !done) {
        builder_.reject(at, done.error());
      }
    }
    return {};
  }

  Zone finish() && { return std::move(builder_).finish(); }

 private:
  Result<void> read_entry(const ZoneEntry& entry, EntryReader& following, Position& at) {
    if (!entry.fault.empty()) {
      return fail("{}", entry.fault);
    }
    if (entry.words.empty()) {
      return {};
    }
    if (!without_quotes(entry.words.front()).starts_with('$')) {
      builder_.add_entry(entry, following, at);
      return {};
    }
    if (entry.is_indented) {
      return fail("{} must stand at the start of its line", printable(entry.words.front()));
    }
    if (has_glued_record(entry.words) && !equal_ignoring_case(entry.words.front(), "$GENERATE")) {
      return fail("{}", glued_record_message("this directive"));
    }
    const std::string_view directive = without_quotes(entry.words.front());
    const bool is_plain_include =
        equal_ignoring_case(directive, "$INCLUDE") && entry.words.size() == 2;
    return obey(directive, Words(entry.words).subspan(1), at).map([&] {
      if (!entry.has_newline && !is_plain_include) {
        builder_.warn(at, "bind-refuses",
                      "BIND refuses a file that ends in this directive without a newline: add one");
      }
    });
  }

  Result<void> obey(std::string_view directive, Words arguments, Position& at) {
    const auto is = [&](std::string_view name, std::size_t most_arguments) {
      return equal_ignoring_case(directive, name) && !arguments.empty() &&
             arguments.size() <= most_arguments;
    };
    if (is("$ORIGIN", 1)) {
      return set_origin(arguments[0], at);
    }
    if (is("$TTL", 1)) {
      const auto ttl = parse_period(arguments[0]);
      if (!ttl) {
        return fail("'{}' is not a TTL of up to {} seconds", printable(arguments[0]), kLargestTtl);
      }
      builder_.set_default_ttl(*ttl, at);
      return {};
    }
    if (is("$INCLUDE", 2)) {
      return include(arguments, at);
    }
    if (is("$GENERATE", arguments.size())) {
      return generate(arguments, at);
    }
    if (is("$DATE", 1) && is_date(arguments[0])) {
      return {};  // it ages the records of a cache dump, not those of a zone
    }
    return fail("'{}' is not $ORIGIN NAME, $TTL TIME, $INCLUDE FILE [NAME] or $GENERATE",
                printable(directive));
  }

  Result<void> set_origin(std::string_view word, Position& at) {
    const auto origin = parse_zone_name(word, at.origin.value_or(DomainName()));
    if (!origin) {
      return tl::unexpected(origin.error());
    }
    if (!at.origin && word == "@") {
      return {};
    }
    if (!at.origin && !has_final_dot(word)) {
      builder_.warn(at, "missing-dot",
                    fmt::format("the origin has no final dot, so BIND adds the zone's name to it: "
                                "write {}, or give --origin ZONE",
                                origin->absolute_text()));
    } else if (const auto meant = builder_.without_its_dot(word, at)) {
      builder_.warn(at, "missing-dot",
                    fmt::format("the origin has no final dot, and so becomes {}: write {}",
                                origin->text(), meant->absolute_text()));
    }
    at.origin = *origin;
    return {};
  }

  Result<void> include(Words arguments, Position at) {
    if (++at.depth > kDeepestInclude || ++includes_ > kMostIncludes) {
      builder_.stop();
      return fail("$INCLUDE goes past the limit of {} levels or {} files", kDeepestInclude,
                  kMostIncludes);
    }
    if (arguments.size() > 1) {
      if (auto done = set_origin(arguments[1], at); !done) {
        return done;
      }
    }
    // BIND looks only in its working folder, which is most often that of its zone files.
    const std::string name(without_quotes(arguments[0]));
    const std::string beside = std::filesystem::path(at.place.file()).parent_path() / name;
    auto bytes = load_(beside);
    auto in_working_folder = beside == name ? fail("the same file") : load_(name);
    if (!bytes && !in_working_folder) {
      return fail("{}{}", bytes.error(), beside == name ? "" : "; " + in_working_folder.error());
    }
    if (bytes && in_working_folder && *bytes != *in_working_folder) {
      builder_.warn(at, "ambiguous-include",
                    fmt::format("{} was read, but a BIND that works in this folder reads {}, which "
                                "differs",
                                printable(beside), printable(name)));
    }
    at.place = Place(bytes ? beside : name);
    return read_file(std::move(bytes ? *bytes : *in_working_folder), std::move(at));
  }

  Result<void> generate(Words arguments, const Position& at) {
    RecordHead head = read_head(arguments.subspan(std::min<std::size_t>(2, arguments.size())));
    if (head.data.size() != 1) {
      return fail(
          "$GENERATE takes RANGE OWNER [TTL] [CLASS] TYPE DATA, with DATA in quotes if it "
          "has spaces");
    }
    const std::string_view data_template = head.data.front();
    const auto range = GenerateRange::parse(arguments[0]);
    if (!range) {
      return tl::unexpected(range.error());
    }
    if (!builder_.has_room_for(range->size(), at)) {
      return {};
    }
    for (std::uint32_t number = range->start; number <= range->stop; number += range->step) {
      const auto owner = fill_template(arguments[1], number);
      const auto data = fill_template(data_template, number);
      if (!owner || !data) {
        return tl::unexpected((owner ? data : owner).error());
      }
      const ZoneEntry entry = EntryReader(*data).next();
      if (!entry.fault.empty()) {
        return fail("{}", entry.fault);
      }
      head.data = entry.words;
      if (auto counted = count_text(owner->size() + data->size()); !counted) {
        return counted;
      }
      if (!builder_.add_generated(*owner, head, at)) {
        break;
      }
    }
    return {};
  }

  Result<void> count_text(std::size_t size) {
    size_ += size;
    if (size_ > kLargestZone) {
      builder_.stop();
      return fail("the zone is larger than the limit of {} bytes", kLargestZone);
    }
    return {};
  }

  const FileLoader& load_;
  ZoneBuilder builder_;
  std::size_t size_ = 0;
  int includes_ = 0;
};

}  // namespace

Result<Zone> read_zone(const std::string& path, const Origin& origin, const FileLoader& load) {
  ZoneReader reader(origin, load);
  return load(path)
      .and_then([&](std::string bytes) {
        return reader.read_file(std::move(bytes), {Place(path), origin});
      })
      .map([&] { return std::move(reader).finish(); });
}

}  // namespace hipresolve::zone
