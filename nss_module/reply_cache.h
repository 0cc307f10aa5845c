// The replies that this process got lately. Fixed in size, and without locks: a thread that meets
// a writer takes a miss, so neither fork nor a signal handler can leave anyone waiting.
#pragma once

#include <array>
#include <atomic>

#include "common/nss_wire.h"

namespace hipresolve::nss {

class ReplyCache {
 public:
  // A copy of one slot: a request and its reply, back to back.
  struct Entry {
    std::uint64_t asked_at_ms;
    std::uint32_t directory_hash;
    std::uint16_t request_size;
    std::uint16_t reply_size;
    std::array<std::uint8_t, 488> bytes;

    std::span<std::uint8_t> reply() { return {bytes.data() + request_size, reply_size}; }
  };

  bool find(const char* directory, nss_wire::View request, Entry& entry) const;
  // A reply that does not fit a slot is not kept.
  void store(const char* directory, nss_wire::View request, nss_wire::View reply,
             std::uint64_t asked_at_ms);

 private:
  using Word = std::uintptr_t;

  // A sequence lock: the count is odd while the words are being written.
  struct Slot {
    std::atomic<Word> sequence;
    std::array<std::atomic<Word>, sizeof(Entry) / sizeof(Word)> words;
  };

  static constexpr std::size_t kSlots = 256;
  std::array<Slot, kSlots> slots_{};
};

}  // namespace hipresolve::nss
