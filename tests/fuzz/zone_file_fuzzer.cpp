// Reads and checks any text as a zone. Records must survive printing, and findings be safe to show.

#include <algorithm>
#include <cstdlib>
#include <regex>

#include "cli/zone/zone_check.h"
#include "cli/zone/zone_file.h"

namespace {

// One short line can ask for millions of records, which is no fault but takes a fuzzer's time.
bool may_generate_thousands(std::string text) {
  std::erase(text, '\0');  // UTF-16
  static const std::regex long_range("-[0-9]{4}");
  return std::regex_search(text, long_range);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace hipresolve;
  using namespace hipresolve::zone;
  const auto read = [](const Result<std::string>& text) {
    // Any other path fails, so $INCLUDE never reaches a real file.
    return read_zone("zone", {}, [&](const std::string& path) {
      return path == "zone" ? text : fail("no such file");
    });
  };
  const std::string bytes(as_text({data, size}));
  if (may_generate_thousands(bytes)) {
    return 0;
  }
  const auto zone = read(bytes);
  if (!zone) {
    return 0;
  }
  for (const Finding& finding : check_zone(*zone).findings) {
    if (!std::ranges::all_of(finding.name + finding.message,
                             [](char c) { return c >= ' ' && c <= '~'; })) {
      std::abort();
    }
  }
  for (const PlacedRecord& record : zone->records) {
    if (record.type != RecordType::kHip || record.rdata.size() > 8192) {
      continue;
    }
    for (const RecordFormat format : {RecordFormat::kZone, RecordFormat::kGeneric}) {
      const Zone again = read(format_record(record, format)).value();
      if (again.records.size() != 1 || again.records[0].owner != record.owner ||
          again.records[0].rdata != record.rdata) {
        std::abort();
      }
    }
  }
  return 0;
}
