#include "common/hip_record.h"

namespace hipresolve {

Result<HipRecord> HipRecord::decode(ByteView rdata) {
  ByteReader reader(rdata);
  const auto hit_size = reader.take_u8();
  const auto algorithm = reader.take_u8();
  const auto key_size = reader.take_u16();
  if (!hit_size || !algorithm || !key_size) {
    return fail("the record has {} bytes, too few for its 4-byte header", rdata.size());
  }
  if (*hit_size == 0 || *key_size == 0) {
    return fail("the {} length is 0", *hit_size == 0 ? "HIT" : "public key");
  }
  const auto hit = reader.take(*hit_size);
  if (!hit) {
    return fail("the HIT length is {}, but only {} bytes follow", *hit_size, reader.rest().size());
  }
  const auto key = reader.take(*key_size);
  if (!key) {
    return fail("the public key length is {}, but only {} bytes follow", *key_size,
                reader.rest().size());
  }

  HipRecord record{KeyAlgorithm{*algorithm}, Bytes(hit->begin(), hit->end()),
                   Bytes(key->begin(), key->end())};
  while (!reader.rest().empty()) {
    const std::size_t trailing = reader.rest().size();
    auto name = DomainName::read(reader);
    if (!name || name->is_root()) {
      return fail("the {} trailing bytes are not a rendezvous server's name: {}", trailing,
                  name ? "the name is empty" : name.error());
    }
    record.rendezvous_servers.push_back(std::move(*name));
  }
  return record;
}

Result<Bytes> HipRecord::encode() const {
  if (hit.empty() || hit.size() > UINT8_MAX || public_key.empty()) {
    return fail("a record needs a HIT of 1 to 255 bytes and a public key");
  }
  Bytes rdata{static_cast<std::uint8_t>(hit.size()), static_cast<std::uint8_t>(algorithm)};
  append_u16(rdata, static_cast<std::uint16_t>(public_key.size()));
  append(rdata, hit);
  append(rdata, public_key);
  for (const DomainName& server : rendezvous_servers) {
    if (server.is_root()) {
      return fail("the root cannot be a rendezvous server");
    }
    append(rdata, server.wire());
  }
  if (rdata.size() > UINT16_MAX) {
    return fail("the record would have {} bytes; the limit is {}", rdata.size(), UINT16_MAX);
  }
  return rdata;
}

}  // namespace hipresolve
