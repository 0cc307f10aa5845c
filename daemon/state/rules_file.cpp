#include "daemon/state/rules_file.h"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "common/saved_rules.h"
#include "posix/files.h"
#include "posix/replacement_file.h"

namespace hipresolve {

std::string rules_text(const PolicyTable& policy, const SearchList& search) {
  if (!policy.has_strict_rule()) {
    return {};
  }
  const auto word_for = [](Policy each) { return each == Policy::kRequire ? "require" : "allow"; };
  std::vector<std::string> lines;
  for (const auto& [domain, each] : policy.domains) {
    if (!domain.is_root()) {
      lines.push_back(fmt::format("{} {}\n", word_for(each), domain.lower_case().text()));
    }
  }
  for (const auto& [name, hits] : policy.pins) {
    lines.push_back(fmt::format("pin {}\n", name.lower_case().text()));
  }
  std::ranges::sort(lines);
  for (const DomainName& domain : search.domains) {
    lines.push_back(fmt::format("search {}\n", domain.lower_case().text()));
  }
  const std::string body =
      fmt::format("{}default {}\n{}", SavedRules::kHeader,
                  word_for(policy.rule_for(DomainName()).policy), fmt::join(lines, ""));
  return fmt::format("{}{}{}\n", body, SavedRules::kTrailer, fmt::join(checksum_of(body), ""));
}

RulesFile::RulesFile(Scheduler& scheduler, const std::string& directory)
    : path_(directory + "/" + kRulesFileName),
      retry_timer_(scheduler, [this] { try_to_write(); }) {}

std::optional<PolicyTable> RulesFile::load() const {
  if (access(path_.c_str(), F_OK) != 0) {
    return std::nullopt;
  }
  const Bytes content = read_file(path_, kLargestRulesFile).value_or(Bytes());
  const auto rules = SavedRules::parse(as_text(content));
  if (!rules) {
    return PolicyTable{Policy::kRequire};
  }
  PolicyTable policy;
  rules->for_each_line([&](std::string_view keyword, std::string_view value) {
    const auto name = DomainName::parse(value);
    if (keyword == "default" && value == "require") {
      policy.default_policy = Policy::kRequire;
    } else if (keyword == "pin" && name) {
      policy.pins[*name] = {};
    } else if ((keyword == "require" || keyword == "allow") && name) {
      policy.domains[*name] = keyword == "require" ? Policy::kRequire : Policy::kPrefer;
    }
  });
  return policy;
}

void RulesFile::save(const PolicyTable& policy, const SearchList& search) {
  text_ = rules_text(policy, search);
  try_to_write();
}

Result<void> RulesFile::write() const {
  const auto present = read_file(path_, kLargestRulesFile);
  if (present && !SavedRules::parse(as_text(*present))) {
    set_aside(path_).map([](const std::string& where) {
      spdlog::warn("the saved rules were damaged, and are now in {}", printable(where));
    });
  } else if (present && as_text(*present) == text_) {
    return {};
  }
  if (text_.empty()) {
    return access(path_.c_str(), F_OK) != 0 || unlink(path_.c_str()) == 0
               ? Result<void>()
               : fail("cannot remove {}: {}", printable(path_), errno_text());
  }
  ReplacementFile file(path_, 0644);
  file.write(text_);
  return file.commit_durably();
}

void RulesFile::try_to_write() {
  const Result<void> earlier = std::exchange(status_, write());
  if (status_) {
    retry_timer_.cancel();
    return;
  }
  if (earlier) {
    spdlog::warn("require and pins may not hold while the daemon is down: {}", status_.error());
  }
  retry_timer_.start_after(5s);
}

}  // namespace hipresolve
