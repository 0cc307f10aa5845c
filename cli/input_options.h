// The options by which commands are given a key file or a zone file, and the reading of those.
#pragma once

#include "cli/command.h"
#include "cli/zone/zone.h"
#include "common/hit.h"

namespace hipresolve::cli {

// "-" is standard input.
std::string input_path(const std::string& argument);

// CLI11 alone would read 0020 as octal, and authorities' numbers are often written so.
CLI::Validator decimal_number();

struct KeyOptions {
  std::string file;
  std::string identity;
  int hip_version = 2;
  std::optional<std::uint16_t> raa;
  std::optional<std::uint16_t> hda;
};

struct TaggedKey {
  HostIdentity identity;
  Hit hit;
  std::vector<std::string> warnings;
};

void add_key_options(CLI::App& command, KeyOptions& options);
TaggedKey load_key(const KeyOptions& options);

struct ZoneOptions {
  std::string file;
  std::string origin;
};

// Returns the option for the file.
CLI::Option* add_zone_options(CLI::App& command, ZoneOptions& options);
zone::Zone load_zone(const ZoneOptions& options);

// "file:line: ", as compilers and editors know it; less where less is known.
std::string place_prefix(const zone::Place& place);

}  // namespace hipresolve::cli
