#include "daemon/server/listener/datagram_batch.h"

#include <algorithm>

namespace hipresolve {

std::size_t DatagramBatch::receive(int socket) {
  for (std::size_t i = 0; i < kSize; ++i) {
    pieces_[i] = {(*queries_)[i].data(), kLargestQuery};
    headers_[i].msg_hdr = {.msg_name = senders_[i].get(),
                           .msg_namelen = sizeof senders_[i].storage,
                           .msg_iov = &pieces_[i],
                           .msg_iovlen = 1};
  }
  count_ = std::max(recvmmsg(socket, headers_.data(), kSize, MSG_DONTWAIT, nullptr), 0);
  for (std::size_t i = 0; i < count_; ++i) {
    senders_[i].size = headers_[i].msg_hdr.msg_namelen;
    responses_[i].clear();
  }
  return count_;
}

ByteView DatagramBatch::query(std::size_t index) const {
  return ByteView(queries_->at(index)).first(headers_.at(index).msg_len);
}

void DatagramBatch::send_responses(int socket) {
  unsigned ready = 0;
  for (std::size_t i = 0; i < count_; ++i) {
    if (!responses_[i].empty()) {
      pieces_[i] = {responses_[i].data(), responses_[i].size()};
      headers_[ready++] = headers_[i];
    }
  }
  // The call stops at a datagram that it cannot send, which must not cost the rest.
  for (unsigned sent = 0; sent < ready;) {
    sent += std::max(sendmmsg(socket, &headers_[sent], ready - sent, MSG_DONTWAIT), 1);
  }
}

}  // namespace hipresolve
