// hipctl ecckey: reads, writes and converts elliptic curve KEY records.
#pragma once

#include "cli/command.h"

namespace hipresolve::cli {

void add_ecckey_decode_command(CLI::App& ecckey, Invocation& invocation);
void add_ecckey_encode_command(CLI::App& ecckey, Invocation& invocation);
void add_ecckey_from_key_command(CLI::App& ecckey, Invocation& invocation);
void add_ecckey_to_hip_command(CLI::App& ecckey, Invocation& invocation);

inline void add_ecckey_command(CLI::App& app, Invocation& invocation) {
  CLI::App* ecckey =
      app.add_subcommand("ecckey", "Read, write and convert elliptic curve KEY records");
  ecckey->add_flag_callback(
      "--json", [&invocation] { invocation.json = true; }, "Print JSON");
  ecckey->require_subcommand(1);
  add_ecckey_decode_command(*ecckey, invocation);
  add_ecckey_encode_command(*ecckey, invocation);
  add_ecckey_from_key_command(*ecckey, invocation);
  add_ecckey_to_hip_command(*ecckey, invocation);
}

}  // namespace hipresolve::cli
