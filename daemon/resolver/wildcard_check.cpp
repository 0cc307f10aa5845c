#include "daemon/resolver/wildcard_check.h"

#include <algorithm>

namespace hipresolve {

WildcardCheck::WildcardCheck(Inquiry& inquiry, const DomainName& name)
    : inquiry_(inquiry),
      own_addresses_(inquiry.ask_addresses(name, AddressFamily::kAny)),
      wildcard_(
          inquiry.ask(DomainName::parse("*")->under(name.parent()).value(), RecordType::kHip)) {}

Task<bool> WildcardCheck::lends(Hit hit) {
  co_await inquiry_.wait(own_addresses_);
  for (const Answer* answer : own_addresses_.answers()) {
    inquiry_.consult(*answer);
    if (!answer->addresses.empty()) {
      co_return false;
    }
  }
  co_await inquiry_.wait(wildcard_);
  inquiry_.consult(*wildcard_.answer);
  // In doubt, no identity is better than another name's.
  const bool lent = wildcard_.answer->failed() ||
                    std::ranges::any_of(wildcard_.answer->identities,
                                        [&](const auto& identity) { return identity->hit == hit; });
  if (lent) {
    inquiry_.note("the identity may come from a wildcard with no address; passing it over");
  }
  co_return lent;
}

}  // namespace hipresolve
