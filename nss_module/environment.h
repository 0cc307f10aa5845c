// What the process's environment says to the module. It is read at each lookup, in one pass:
// two calls of getenv() cost as much as all the rest of a cached one.
#pragma once

#include <unistd.h>

#include "common/runtime_paths.h"

namespace hipresolve::nss {

struct Environment {
  const char* directory = kDefaultRuntimeDirectory;
  bool wants_locators = false;

  static Environment read() {
    for (char** entry = environ; entry != nullptr && *entry != nullptr; ++entry) {
      if ((*entry)[0] == 'H' && (*entry)[1] == 'I' && (*entry)[2] == 'P') {
        const char* locators = secure_getenv("HIPRESOLVE_LOCATORS");
        return {runtime_directory(), locators != nullptr && std::strcmp(locators, "1") == 0};
      }
    }
    return {};
  }
};

}  // namespace hipresolve::nss
