#include "nss_module/nss_results.h"

#include <sys/socket.h>

namespace hipresolve::nss {
namespace {

// Hands out aligned pieces of a buffer, and remembers whether it ran out.
class Packer {
 public:
  explicit Packer(std::span<char> buffer) : rest_(buffer) {}

  template <typename T>
  T* take(std::size_t count) {
    const std::size_t padding = -reinterpret_cast<std::uintptr_t>(rest_.data()) % alignof(T);
    const std::size_t size = padding + count * sizeof(T);
    if (size > rest_.size()) {
      overflowed_ = true;
      return nullptr;
    }
    T* piece = reinterpret_cast<T*>(rest_.data() + padding);
    rest_ = rest_.subspan(size);
    return piece;
  }

  char* copy(const char* text) {
    const std::size_t size = std::strlen(text) + 1;
    char* piece = take<char>(size);
    return piece != nullptr ? static_cast<char*>(std::memcpy(piece, text, size)) : nullptr;
  }

  bool overflowed() const { return overflowed_; }

 private:
  std::span<char> rest_;
  bool overflowed_ = false;
};

int family_of(std::size_t address_size) { return address_size == 4 ? AF_INET : AF_INET6; }

}  // namespace

bool pack_hostent(const nss_wire::Reply& reply, std::span<char> buffer, hostent& result) {
  const std::size_t size = reply.addresses[0];
  Packer packer(buffer);
  char** address_list = packer.take<char*>(reply.address_count + 1U);
  char** names = packer.take<char*>(reply.name_count + 1U);
  auto* next_address =
      reinterpret_cast<char*>(packer.take<std::uint32_t>(reply.address_count * size / 4));
  if (packer.overflowed()) {
    return false;
  }

  char** slot = address_list;
  reply.for_each_address([&](nss_wire::View address) {
    *slot++ = static_cast<char*>(std::memcpy(next_address, address.data(), size));
    next_address += size;
  });
  *slot = nullptr;

  const char* name = reply.names;
  for (unsigned i = 0; i < reply.name_count; ++i, name += std::strlen(name) + 1) {
    names[i] = packer.copy(name);
  }
  names[reply.name_count] = nullptr;
  if (packer.overflowed()) {
    return false;
  }
  result = {.h_name = names[0],
            .h_aliases = names + 1,
            .h_addrtype = family_of(size),
            .h_length = static_cast<int>(size),
            .h_addr_list = address_list};
  return true;
}

bool pack_tuples(const nss_wire::Reply& reply, std::span<char> buffer, gaih_addrtuple*& first) {
  Packer packer(buffer);
  auto* tuples = packer.take<gaih_addrtuple>(reply.address_count);
  char* canonical_name = packer.copy(reply.names);
  if (packer.overflowed()) {
    return false;
  }
  gaih_addrtuple* tuple = tuples;
  reply.for_each_address([&](nss_wire::View address) {
    *tuple = {.next = tuple + 1, .family = family_of(address.size())};
    std::memcpy(tuple->addr, address.data(), address.size());
    ++tuple;
  });
  tuples[0].name = canonical_name;
  tuples[reply.address_count - 1].next = nullptr;
  if (first != nullptr) {
    *first = tuples[0];
  } else {
    first = tuples;
  }
  return true;
}

}  // namespace hipresolve::nss
