#include "nss_module/candidates.h"

#include <cstring>

namespace hipresolve::nss {

Candidates::Name::Name(std::string_view text, std::string_view domain) {
  if (domain.starts_with('.')) {
    domain.remove_prefix(1);
  }
  if (text.size() + 1 + domain.size() >= text_.size()) {
    return;
  }
  char* end = std::copy(text.begin(), text.end(), text_.data());
  if (!domain.empty()) {
    *end++ = '.';
    end = std::copy(domain.begin(), domain.end(), end);
  }
  *end = '\0';
  std::array<std::uint8_t, NS_MAXCDNAME> wire{};
  if (ns_name_pton(text_.data(), wire.data(), wire.size()) < 0 || wire[0] == 0 ||
      ns_name_ntop(wire.data(), text_.data(), NS_MAXDNAME) < 0) {
    return;
  }
  size_ = std::strlen(text_.data());
  std::transform(text_.data(), text_.data() + size_, text_.data(), [](char letter) {
    return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter | 0x20) : letter;
  });
  text_[size_] = '.';
  text_[size_ + 1] = '\0';
}

Candidates::Candidates(std::string_view typed, const ResolverOptions& options,
                       const std::optional<SavedRules>& rules)
    : options_(options),
      rules_(rules),
      typed_(typed, {}),
      is_absolute_(typed.ends_with('.')),
      comes_first_(is_absolute_ || std::ranges::count(typed, '.') >= options.ndots()) {
  using Need = SavedRules::Need;
  const std::string_view name = typed_.relative();
  const Need need = rules ? rules->need_of(name) : Need::kByDefault;
  is_left_alone_ = need != Need::kByName && SavedRules::is_local(name);
  // As in the daemon, a typed name's rule follows it down the search list.
  const bool has_dot = name.find('.') != std::string_view::npos;
  all_are_required_ = !rules || need == Need::kByName || (need == Need::kByDefault && has_dot);
}

bool Candidates::is_required(const Name& name) const {
  return all_are_required_ || rules_->need_of(name.relative()) != SavedRules::Need::kNone;
}

}  // namespace hipresolve::nss
