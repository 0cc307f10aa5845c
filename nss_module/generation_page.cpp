#include "nss_module/generation_page.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>

#include "common/runtime_paths.h"

namespace hipresolve::nss {
namespace {

using Counter = std::atomic<std::uint32_t>;

void map_counter(int file, std::atomic<void*>& page) {
  struct stat status {};
  if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode) ||
      status.st_size < static_cast<off_t>(sizeof(Counter))) {
    return;
  }
  void* earlier = page.load();
  // MAP_FIXED swaps the page in one step, under the eyes of other threads.
  void* mapped = mmap(earlier, sizeof(Counter), PROT_READ,
                      MAP_SHARED | (earlier != nullptr ? MAP_FIXED : 0), file, 0);
  if (mapped != MAP_FAILED && earlier == nullptr &&
      !page.compare_exchange_strong(earlier, mapped)) {
    munmap(mapped, sizeof(Counter));
  }
}

}  // namespace

std::optional<std::uint32_t> GenerationPage::current() const {
  const auto* counter = static_cast<const Counter*>(page_.load(std::memory_order_acquire));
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
    map_counter(file, page_);
    close(file);
  }
  pthread_setcancelstate(cancel_state, nullptr);
}

}  // namespace hipresolve::nss
