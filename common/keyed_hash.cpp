#include "common/keyed_hash.h"

#include <algorithm>
#include <array>
#include <random>

#include "common/text.h"

namespace hipresolve {

std::uint64_t keyed_hash(ByteView bytes) {
  static const auto key = [] {
    std::random_device device;
    std::seed_seq seed{device(), device(), device(), device()};
    std::array<std::uint64_t, 255> words{};
    std::ranges::generate(words, std::mt19937_64(seed));
    return words;
  }();
  std::uint64_t sum = 0;
  for (std::size_t i = 0; i < std::min(bytes.size(), key.size()); ++i) {
    sum += key[i] * (ascii_lower(bytes[i]) + 1U);
  }
  return sum;
}

}  // namespace hipresolve
