#include "nss_module/generation_page.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>

#include "common/runtime_paths.h"

namespace hipresolve::nss {

std::optional<std::uint32_t> GenerationPage::current() const {
  const Counter* counter = counter_.load(std::memory_order_acquire);
  return counter != nullptr ? std::optional(counter->load(std::memory_order_acquire))
                            : std::nullopt;
}

void GenerationPage::attach(const char* directory) {
  std::array<char, 128> path{};
  if (!join_path(path, directory, kGenerationFileName)) {
    return;
  }
  int cancel_state = 0;
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
  const int file = open(path.data(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOFOLLOW);
  if (file >= 0) {
    map_if_new(file);
    close(file);
  }
  pthread_setcancelstate(cancel_state, nullptr);
}

void GenerationPage::map_if_new(int file) {
  struct stat status {};
  if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode) ||
      status.st_size < static_cast<off_t>(sizeof(Counter))) {
    return;
  }
  const auto identity = static_cast<std::uintptr_t>(status.st_ino * 65599 + status.st_dev);
  if (file_identity_.exchange(identity) == identity) {
    return;
  }
  void* page = mmap(nullptr, sizeof(Counter), PROT_READ, MAP_SHARED, file, 0);
  if (page == MAP_FAILED) {
    file_identity_ = 0;
  } else {
    counter_ = static_cast<const Counter*>(page);
  }
}

}  // namespace hipresolve::nss
