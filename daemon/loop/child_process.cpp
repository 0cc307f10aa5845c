#include "daemon/loop/child_process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <sstream>
#include <system_error>

#include "common/text.h"

namespace hipresolve {
namespace {

// Without the variables through which systemd talks to the daemon itself.
std::vector<char*> child_environment(char* extra_variable) {
  std::vector<char*> variables{extra_variable};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view variable = *entry;
    if (!variable.starts_with("NOTIFY_SOCKET=") && !variable.starts_with("WATCHDOG_") &&
        !variable.starts_with("SYSTEMD_ACTIVATION_")) {
      variables.push_back(*entry);
    }
  }
  variables.push_back(nullptr);
  return variables;
}

// In a process group of its own, so that a timeout ends its children too.
int spawn(pid_t& pid, std::vector<std::string>& arguments, std::string& extra_variable) {
  std::vector<char*> argv;
  argv.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) {
    argv.push_back(argument.data());
  }
  argv.push_back(nullptr);

  sigset_t none;
  sigset_t all;
  sigemptyset(&none);
  sigfillset(&all);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setsigdefault(&attributes, &all);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETPGROUP);
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);

  const int error = posix_spawnp(&pid, argv.front(), &files, &attributes, argv.data(),
                                 child_environment(extra_variable.data()).data());
  posix_spawn_file_actions_destroy(&files);
  posix_spawnattr_destroy(&attributes);
  return error;
}

}  // namespace

Result<void> check_runnable(const std::string& program) {
  const char* search_path = std::getenv("PATH");
  std::istringstream folders(search_path != nullptr ? search_path : "/bin:/usr/bin");
  const bool has_path = program.find('/') != std::string::npos;
  bool found = has_path && access(program.c_str(), X_OK) == 0;
  for (std::string folder; !has_path && !found && std::getline(folders, folder, ':');) {
    found = access(fmt::format("{}/{}", folder.empty() ? "." : folder, program).c_str(), X_OK) == 0;
  }
  return found ? Result<void>()
               : fail("the command {} is missing, or may not be run", printable(program));
}

ChildProcess::ChildProcess(EventLoop& loop, std::vector<std::string> arguments,
                           std::string extra_variable, Duration timeout, OnExit on_exit)
    : on_exit_(std::move(on_exit)), deadline_(loop, [this] { on_deadline(); }) {
  if (const int error = spawn(pid_, arguments, extra_variable); error != 0) {
    pid_ = 0;
    result_ = fail("could not be started: {}", std::generic_category().message(error));
  } else {
    watch_ = loop.watch_child(pid_, [this](std::uint32_t status) { on_ended(status); });
    if (!watch_) {
      result_ = fail("could not be watched");
    }
  }
  deadline_.start_after(result_ ? timeout : 0us);
}

ChildProcess::~ChildProcess() {
  if (pid_ != 0) {
    kill(-pid_, SIGKILL);
    TEMP_FAILURE_RETRY(waitpid(pid_, nullptr, 0));
  }
}

void ChildProcess::on_deadline() {
  if (!watch_) {
    report();
    return;
  }
  result_ = fail("ran out of time and was killed");
  kill(-pid_, SIGKILL);
}

void ChildProcess::on_ended(std::uint32_t status) {
  pid_ = 0;  // sd-event reaps it
  deadline_.cancel();
  if (result_ && status != 0) {
    result_ = fail("ended with status {}", status);
  }
  report();
}

void ChildProcess::report() {
  const OnExit on_exit = std::move(on_exit_);
  const Result<void> result = result_;
  on_exit(result);
}

}  // namespace hipresolve
