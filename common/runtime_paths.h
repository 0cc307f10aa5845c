// Where the three programs meet. Free of dependencies, because the NSS module includes it.
#pragma once

#include <cstdlib>
#include <cstring>
#include <initializer_list>
#include <span>

namespace hipresolve {

inline constexpr const char* kDefaultRuntimeDirectory = "/run/hipresolved";
inline constexpr const char* kNssSocketName = "nss";
inline constexpr const char* kControlSocketName = "control";
inline constexpr const char* kGenerationFileName = "generation";

inline const char* runtime_directory() {
  const char* chosen = secure_getenv("HIPRESOLVE_RUNTIME_DIR");
  return chosen != nullptr && *chosen != '\0' ? chosen : kDefaultRuntimeDirectory;
}

inline const char* state_directory() {
  for (const char* variable : {"HIPRESOLVE_STATE_DIR", "HIPRESOLVE_RUNTIME_DIR"}) {
    if (const char* chosen = secure_getenv(variable); chosen != nullptr && *chosen != '\0') {
      return chosen;
    }
  }
  return "/var/lib/hipresolved";
}

// False if the path does not fit.
inline bool join_path(std::span<char> out, const char* directory, const char* name) {
  if (std::strlen(directory) + 1 + std::strlen(name) >= out.size()) {
    return false;
  }
  stpcpy(stpcpy(stpcpy(out.data(), directory), "/"), name);
  return true;
}

}  // namespace hipresolve
