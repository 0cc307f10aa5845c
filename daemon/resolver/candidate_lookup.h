// Looks up one name of the search list: HIP first, then locators and the hand-off, or else the
// plain addresses, as policy allows.
#pragma once

#include "daemon/resolver/lookup_context.h"

namespace hipresolve {

class CandidateLookup {
 public:
  // Why the search goes on; nothing if this candidate settled the lookup.
  using Miss = std::optional<ReplyStatus>;

  struct Place {
    bool expanded;  // by a search domain
    bool last;
  };

  CandidateLookup(LookupContext& context, const DomainName& name, Rule rule, Place place);

  Task<Miss> run();
  // For policy `off`: only finds out whether glibc's own search would end here.
  Task<Miss> run_without_hip();

  Resolution take_result();
  // False if the result rests on a stack's silence or refusal, which may end at any moment.
  bool result_is_stable() const { return stable_; }

 private:
  Task<> wait_for_hip(const Query& hip);
  Task<Miss> handle_hip_failure(const Query& hip);
  Task<Miss> handle_no_identity(const Answer& hip);
  Task<Miss> use_identities(const Answer& hip);
  Task<Miss> answer_with_peers();
  Task<Miss> answer_without_hip(std::string_view reason);
  Task<Miss> answer_plain(std::string_view reason);
  Task<> tell_stacks_opportunistically();

  void accept_identities(const Answer& hip);
  Miss read_addresses(const AddressQueries& addresses);
  Miss answer_with_locators();
  Miss conclude(Verdict verdict, std::string_view reason);

  AddressQueries ask_plain_addresses(AddressFamily family);
  bool is_pinned() const;
  bool connecting() const;
  bool caller_can_use_hip() const;
  bool requires_hip() const;
  bool would_be_downgraded(const DomainName& name) const;
  bool must_hear_from_hip() const;

  LookupContext& context_;
  const Request& request_;
  const ResolverSettings& settings_;
  Inquiry& inquiry_;
  MappingTable& table_;
  Rule rule_;
  Place place_;
  Resolution result_;
  bool stable_ = true;
};

}  // namespace hipresolve
