// Where the three programs meet. Free of dependencies, because the NSS module includes it.
#pragma once

#include <cstdlib>

namespace hipresolve {

inline constexpr const char* kNssSocketName = "nss";
inline constexpr const char* kControlSocketName = "control";
inline constexpr const char* kGenerationFileName = "generation";

inline const char* runtime_directory() {
  const char* chosen = secure_getenv("HIPRESOLVE_RUNTIME_DIR");
  return chosen != nullptr && *chosen != '\0' ? chosen : "/run/hipresolved";
}

}  // namespace hipresolve
