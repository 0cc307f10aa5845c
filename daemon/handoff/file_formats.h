// The peer files of each stack; docs/stacks.md shows them.
#pragma once

#include <string>

#include "daemon/handoff/mapping.h"
#include "daemon/handoff/stack_settings.h"

namespace hipresolve {

struct FileSyntax {
  std::string_view header;
  std::string_view separator;
  std::string_view footer;
  bool shows_expiry;
  bool is_our_own;  // not a file that a stack's administrator may have written
  bool (*can_express)(const Mapping& mapping);
  std::string (*entry)(const Mapping& mapping, Instant now);
};

const FileSyntax& syntax_of(FileFormat format);

}  // namespace hipresolve
