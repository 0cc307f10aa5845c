// The names that the next modules would try for a typed name, held against the saved rules.
#pragma once

#include <resolv.h>

#include "common/saved_rules.h"

namespace hipresolve::nss {

// This process's own view of resolv.conf and LOCALDOMAIN.
class ResolverOptions {
 public:
  ResolverOptions() : loaded_(res_ninit(&state_) == 0) {}
  ResolverOptions(const ResolverOptions&) = delete;
  ResolverOptions& operator=(const ResolverOptions&) = delete;
  ~ResolverOptions() {
    if (loaded_) {
      res_nclose(&state_);
    }
  }

  unsigned ndots() const { return loaded_ ? state_.ndots : 1; }
  const char* const* domains() const { return state_.dnsrch; }  // ended by null

 private:
  struct __res_state state_ {};
  bool loaded_;
};

class Candidates {
 public:
  // Rules that cannot be read may have covered any name, so without them all are required.
  Candidates(std::string_view typed, const ResolverOptions& options,
             const std::optional<SavedRules>& rules);

  // Whether any of them must use HIP.
  bool is_guarded() const {
    return find([this](const Name& name) { return is_required(name); });
  }

  // Calls `attempt` with each, as an absolute name, until it succeeds or one must use HIP.
  template <typename Attempt>
  bool any_before_required(Attempt attempt) const {
    bool succeeded = false;
    find([&](const Name& name) {
      return is_required(name) || (succeeded = attempt(name.absolute()));
    });
    return succeeded;
  }

 private:
  // In one spelling, whatever escapes and letter case it was typed with.
  class Name {
   public:
    Name(std::string_view text, std::string_view domain);

    explicit operator bool() const { return size_ > 0; }
    std::string_view relative() const { return {text_.data(), size_}; }
    const char* absolute() const { return text_.data(); }

   private:
    std::array<char, NS_MAXDNAME + 2> text_;
    std::size_t size_ = 0;
  };

  // In glibc's order. The daemon's search domains come too, for they may be systemd-resolved's.
  template <typename Predicate>
  bool find(Predicate predicate) const {
    if (!typed_ || is_left_alone_) {
      return false;
    }
    bool found = comes_first_ && predicate(typed_);
    const auto try_under = [&](std::string_view domain) {
      const Name name(typed_.relative(), domain);
      found = found || (!is_absolute_ && name && predicate(name));
    };
    for (const char* const* domain = options_.domains(); *domain != nullptr; ++domain) {
      try_under(*domain);
    }
    if (rules_) {
      rules_->for_each_line([&](std::string_view keyword, std::string_view value) {
        if (keyword == "search") {
          try_under(value);
        }
      });
    }
    return found || (!comes_first_ && predicate(typed_));
  }

  bool is_required(const Name& name) const;

  const ResolverOptions& options_;
  const std::optional<SavedRules>& rules_;
  Name typed_;
  bool is_absolute_;
  bool comes_first_;
  bool is_left_alone_ = false;
  bool all_are_required_ = true;
};

}  // namespace hipresolve::nss
