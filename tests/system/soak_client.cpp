// Usage: soak_client THREADS LOOKUPS <TABLE
//
// Many threads look up the names of a table ("NAME ADDRESS" lines, "-" for a name that does not
// exist), and now and then fork a child that does the same. Prints how the lookups went.

#include <arpa/inet.h>
#include <dlfcn.h>
#include <netdb.h>
#include <nss.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <iostream>
#include <random>
#include <string>
#include <thread>
#include <vector>

namespace {

// What /etc/hosts gives for an ordinary name. It comes after the module, so it shows UNAVAIL.
constexpr std::string_view kFallbackAddress = "198.51.100.1";
constexpr int kForkEvery = 500;
constexpr int kLookupsInChild = 20;

using Table = std::vector<std::pair<std::string, std::string>>;

struct Counts {
  std::atomic<long> started, right, temporary, no_daemon, wrong, children;
};

void count(const Table::value_type& row, std::string_view outcome, Counts& counts) {
  if (outcome == row.second) {
    ++counts.right;
  } else if (outcome == "temporary" || outcome == kFallbackAddress) {
    ++(outcome == kFallbackAddress ? counts.no_daemon : counts.temporary);
    --counts.started;  // or an outage would use up the lookups
    usleep(100'000);
  } else if (++counts.wrong < 10) {
    std::cerr << row.first << " gave " << outcome << '\n';
  }
}

void look_up(const Table::value_type& row, Counts& counts) {
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* list = nullptr;
  const int error = getaddrinfo(row.first.c_str(), nullptr, &hints, &list);
  if (error != 0) {
    count(row, error == EAI_NONAME ? "-" : error == EAI_AGAIN ? "temporary" : "an error", counts);
    return;
  }
  std::array<char, INET6_ADDRSTRLEN> text{};
  getnameinfo(list->ai_addr, list->ai_addrlen, text.data(), text.size(), nullptr, 0,
              NI_NUMERICHOST);
  count(row, list->ai_next == nullptr ? text.data() : "several addresses", counts);
  freeaddrinfo(list);
}

// In the child of a threaded program, glibc's getaddrinfo() can deadlock on its lock for
// resolv.conf. The module must add no lock to that one, so children call it directly.
void look_up_in_module(nss_gethostbyname4_r* module, const Table::value_type& row, Counts& counts) {
  std::array<char, 512> buffer{};
  std::array<char, INET6_ADDRSTRLEN> text{};
  gaih_addrtuple* tuple = nullptr;
  int error = 0;
  int host_error = 0;
  const nss_status status =
      module(row.first.c_str(), &tuple, buffer.data(), buffer.size(), &error, &host_error, nullptr);
  if (status == NSS_STATUS_SUCCESS) {
    count(row, inet_ntop(tuple->family, tuple->addr, text.data(), text.size()), counts);
  } else if (status == NSS_STATUS_UNAVAIL) {
    count(row, row.second == "-" ? "-" : kFallbackAddress, counts);
  } else {
    count(row,
          host_error == HOST_NOT_FOUND ? "-"
          : host_error == TRY_AGAIN    ? "temporary"
                                       : "an error",
          counts);
  }
}

void run_thread(const Table& table, long lookups, long seed, Counts& counts) {
  static auto* const module = reinterpret_cast<nss_gethostbyname4_r*>(
      dlsym(dlopen("libnss_hip.so.2", RTLD_NOW), "_nss_hip_gethostbyname4_r"));
  std::string no_state = "HIPRESOLVE_STATE_DIR=/nonexistent";
  std::array<char*, 2> without_rules{no_state.data(), nullptr};
  std::minstd_rand random(seed);
  while (++counts.started <= lookups) {
    look_up(table[random() % table.size()], counts);
    if (random() % kForkEvery != 0) {
      continue;
    }
    const pid_t child = fork();
    if (child == 0) {
      // With saved rules the module would ask glibc for the search list, under that same lock.
      environ = without_rules.data();
      for (int i = 0; i < kLookupsInChild; ++i) {
        look_up_in_module(module, table[random() % table.size()], counts);
      }
      _exit(0);
    }
    int status = -1;
    waitpid(child, &status, 0);
    ++(status == 0 ? counts.children : counts.wrong);
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) {
    return 2;
  }
  const long lookups = std::strtol(argv[2], nullptr, 10);
  Table table;
  for (std::string name, address; std::cin >> name >> address;) {
    table.emplace_back(name, address);
  }
  auto& counts = *new (mmap(nullptr, sizeof(Counts), PROT_READ | PROT_WRITE,
                            MAP_SHARED | MAP_ANONYMOUS, -1, 0)) Counts{};
  std::vector<std::thread> threads(std::strtoul(argv[1], nullptr, 10));
  for (std::thread& thread : threads) {
    thread = std::thread(run_thread, std::cref(table), lookups, &thread - threads.data() + 1,
                         std::ref(counts));
  }
  for (std::thread& thread : threads) {
    thread.join();
  }
  std::cout << "{\"right\":" << counts.right << ",\"temporary\":" << counts.temporary
            << ",\"no_daemon\":" << counts.no_daemon << ",\"wrong\":" << counts.wrong
            << ",\"children\":" << counts.children << "}\n";
  return 0;
}
