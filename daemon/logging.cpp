#include "daemon/logging.h"

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/sinks/systemd_sink.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>

#include <algorithm>

namespace hipresolve {
namespace {

// The variable is inherited, so it counts only if it still describes standard error.
bool stderr_is_journal() {
  const char* stream = std::getenv("JOURNAL_STREAM");
  struct stat status {};
  return stream != nullptr && fstat(STDERR_FILENO, &status) == 0 &&
         fmt::format("{}:{}", status.st_dev, status.st_ino) == stream;
}

}  // namespace

void start_logging() {
  spdlog::set_default_logger(stderr_is_journal() ? spdlog::systemd_logger_st("hipresolved")
                                                 : spdlog::stderr_logger_st("hipresolved"));
  spdlog::set_pattern("%Y-%m-%d %T.%e %l: %v");
}

bool set_log_level(std::string_view name) {
  if (std::ranges::count(kLogLevels, name) == 0) {
    return false;
  }
  spdlog::set_level(spdlog::level::from_str(std::string(name)));
  return true;
}

std::string_view log_level() {
  const auto name = spdlog::level::to_string_view(spdlog::get_level());
  return {name.data(), name.size()};
}

}  // namespace hipresolve
