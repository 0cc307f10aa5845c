// How commands print the keys and records that they make.
#pragma once

#include "cli/command.h"
#include "cli/input_options.h"
#include "cli/zone/resource_record.h"

namespace hipresolve::cli {

struct FormatOptions {
  std::string format = "zone";
  std::uint32_t ttl = zone::kDefaultTtl;
};

void add_format_options(CLI::App& command, FormatOptions& options);
void add_rvs_option(CLI::App& command, std::vector<std::string>& servers);

// To standard error, so that standard output can go straight into a zone file.
void print_warnings(const std::vector<std::string>& warnings);

Json key_json(const TaggedKey& key);

// Under --json, `details` follow the record's own members.
void print_record(const DomainName& owner, RecordType type, const Bytes& rdata,
                  const FormatOptions& options, const Json& details, const Invocation& invocation);

void print_hip_record(const DomainName& owner, TaggedKey key,
                      const std::vector<std::string>& servers, const FormatOptions& options,
                      const Invocation& invocation);

// The record that leads from the key's HIT back to the host.
void print_ptr_record(const DomainName& host, TaggedKey key, const FormatOptions& options,
                      const Invocation& invocation);

}  // namespace hipresolve::cli
