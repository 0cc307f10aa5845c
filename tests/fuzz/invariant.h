// Makes a broken invariant a finding, like a crash.
#pragma once

#include <cstdlib>

namespace hipresolve {

inline void invariant(bool holds) {
  if (!holds) {
    std::abort();
  }
}

}  // namespace hipresolve
