// One thing that a check has to say, and where.
#pragma once

#include <string>

namespace hipresolve::zone {

enum class Severity { kNote, kWarning, kError };

// Empty for what comes from live DNS.
struct Place {
  std::string file;
  int line = 0;  // where the record starts; 0 for the file as a whole
};

struct Finding {
  Severity severity;
  std::string code;  // for scripts; docs/publishing.md lists them
  Place place;
  std::string name;  // the record's owner, where it is known
  std::string message;
};

}  // namespace hipresolve::zone
