#include "cli/ecckey/record_input.h"

#include <fmt/format.h>

namespace hipresolve::cli {

void add_key_record_options(CLI::App& command, KeyRecordOptions& options) {
  add_zone_options(command, options.zone)->required();
  command.add_option("--line", options.line, "Where the record starts, if the file has several")
      ->type_name("NUMBER")
      ->transform(decimal_number());
}

LoadedKeyRecord load_key_record(const KeyRecordOptions& options) {
  const zone::Zone zone = load_zone(options.zone);
  const auto is_chosen = [&](const zone::Place& place) {
    return options.line == 0 || options.line == place.line;
  };
  for (const zone::Finding& finding : zone.findings) {
    if (finding.severity == zone::Severity::kError && is_chosen(finding.place)) {
      throw CommandError(place_prefix(finding.place) + finding.message);
    }
  }
  std::vector<int> lines;
  const zone::PlacedRecord* found = nullptr;
  for (const zone::PlacedRecord& record : zone.records) {
    if (record.type == RecordType::kKey && is_chosen(record.place) &&
        (record.rdata.size() < 4 || record.rdata[3] == ecckey::kEccAlgorithm)) {
      lines.push_back(record.place.line);
      found = &record;
    }
  }
  const std::string file = printable(options.zone.file);
  if (found == nullptr) {
    throw CommandError(fmt::format("{}: no KEY record with algorithm 4 (ECC){}", file,
                                   options.line == 0 ? "" : " starts on that line"));
  }
  if (lines.size() > 1) {
    throw CommandError(fmt::format("{}: there are several ECC KEY records; choose with --line: {}",
                                   file, printable(fmt::format("{}", fmt::join(lines, ", ")))));
  }
  const auto record = ecckey::KeyRecord::decode(found->rdata);
  if (!record) {
    throw CommandError(place_prefix(found->place) + record.error());
  }
  return {*found, *record};
}

void add_small_order_flag(CLI::App& command, bool& is_allowed) {
  command.add_flag("--allow-small-order", is_allowed,
                   "Accept a Q below 2^159, which the draft forbids as insecure");
}

Result<ecckey::VerifiedKey> require_large_order(const ecckey::VerifiedKey& key,
                                                bool unless_allowed) {
  if (key.has_small_order() && !unless_allowed) {
    return fail("Q has {} bits, and the draft requires Q > 2^159 (see --allow-small-order)",
                NumBits(key.q));
  }
  return key;
}

}  // namespace hipresolve::cli
