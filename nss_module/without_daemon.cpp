#include "nss_module/without_daemon.h"

#include <fcntl.h>
#include <netdb.h>
#include <netinet/in.h>
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <climits>

#include "common/runtime_paths.h"
#include "nss_module/candidates.h"

namespace hipresolve::nss {
namespace {

// The file's content, for as long as this lives.
class RulesText {
 public:
  RulesText() {
    std::array<char, PATH_MAX> path;
    errno = ENOENT;
    const int file = join_path(path, state_directory(), kRulesFileName)
                         ? open(path.data(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)
                         : -1;
    // A process that may never read the file must still resolve names.
    exists_ =
        file >= 0 || (errno != ENOENT && errno != ENOTDIR && errno != EACCES && errno != EPERM);
    if (file >= 0) {
      read_whole(file);
      close(file);
    }
  }
  RulesText(const RulesText&) = delete;
  RulesText& operator=(const RulesText&) = delete;
  ~RulesText() { std::free(text_); }

  bool exists() const { return exists_; }
  std::optional<SavedRules> rules() const { return SavedRules::parse({text_, size_}); }

 private:
  void read_whole(int file) {
    struct stat status {};
    if (fstat(file, &status) != 0 || status.st_size <= 0 ||
        status.st_size > static_cast<off_t>(kLargestRulesFile)) {
      return;
    }
    text_ = static_cast<char*>(std::malloc(status.st_size));
    while (text_ != nullptr && size_ < static_cast<std::size_t>(status.st_size)) {
      const ssize_t got = TEMP_FAILURE_RETRY(read(file, text_ + size_, status.st_size - size_));
      if (got <= 0) {
        return;
      }
      size_ += got;
    }
  }

  bool exists_ = false;
  char* text_ = nullptr;
  std::size_t size_ = 0;
};

// Lets a ReplyWriter write into a ReplyBuffer that has room.
class ReplyBytes {
 public:
  explicit ReplyBytes(ReplyBuffer& buffer) : buffer_(buffer) {}

  void resize(std::size_t size) { buffer_.set_size(size); }
  std::size_t size() const { return buffer_.message().size(); }
  std::uint8_t* data() const { return buffer_.space().data(); }

 private:
  ReplyBuffer& buffer_;
};

void reply_with_status(nss_wire::Status status, ReplyBuffer& reply) {
  ReplyBytes bytes(reply);
  nss_wire::ReplyWriter(bytes).finish({.status = status});
}

// The other modules look up this full name, and so cannot stray down the search list.
bool reply_from_other_modules(const char* absolute_name, nss_wire::Family family,
                              ReplyBuffer& reply) {
  constexpr std::size_t kMostAddresses = 48;  // with a name, they fit the smallest buffer
  addrinfo hints{.ai_flags = AI_CANONNAME, .ai_family = AF_UNSPEC, .ai_socktype = SOCK_STREAM};
  if (family != nss_wire::Family::kAny) {
    hints.ai_family = family == nss_wire::Family::kV4 ? AF_INET : AF_INET6;
  }
  addrinfo* list = nullptr;
  if (getaddrinfo(absolute_name, nullptr, &hints, &list) != 0) {
    return false;
  }
  ReplyBytes bytes(reply);
  nss_wire::ReplyWriter writer(bytes);
  std::size_t count = 0;
  for (const addrinfo* each = list; each != nullptr && count++ < kMostAddresses;
       each = each->ai_next) {
    const auto* address = reinterpret_cast<const std::uint8_t*>(each->ai_addr);
    writer.add_address(each->ai_family == AF_INET
                           ? nss_wire::View(address + offsetof(sockaddr_in, sin_addr), 4)
                           : nss_wire::View(address + offsetof(sockaddr_in6, sin6_addr), 16));
  }
  const char* name = list->ai_canonname != nullptr ? list->ai_canonname : absolute_name;
  writer.add_name({name, strnlen(name, NS_MAXDNAME)});
  writer.finish({.status = nss_wire::Status::kFound});
  freeaddrinfo(list);
  return true;
}

void judge(const nss_wire::Request& request, const RulesText& file, ReplyBuffer& reply) {
  const auto rules = file.rules();
  const ResolverOptions options;
  const Candidates candidates(request.subject, options, rules);
  if (!candidates.is_guarded()) {
    reply_with_status(nss_wire::Status::kNoOpinion, reply);
    return;
  }
  // With `search corp.example`, every name has a candidate there. Those before it are harmless.
  const bool found = candidates.any_before_required([&](const char* absolute_name) {
    return reply_from_other_modules(absolute_name, request.family, reply);
  });
  if (!found) {
    reply_with_status(nss_wire::Status::kTryAgain, reply);
  }
}

}  // namespace

bool answer_by_saved_rules(const nss_wire::Request& request, ReplyBuffer& reply) {
  if (request.kind != nss_wire::Kind::kName || request.wants_locators) {
    return false;
  }
  int cancel_state = 0;
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
  bool has_rules = false;
  if (const RulesText file; file.exists()) {
    has_rules = true;
    judge(request, file, reply);
  }
  pthread_setcancelstate(cancel_state, nullptr);
  return has_rules;
}

}  // namespace hipresolve::nss
