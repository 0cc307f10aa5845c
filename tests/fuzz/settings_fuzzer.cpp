// The settings file: an error is printable and names a line, and the saved rules agree with the
// policy that they were made from.

#include "common/saved_rules.h"
#include "daemon/settings/settings.h"
#include "daemon/state/rules_file.h"
#include "tests/fuzz/invariant.h"

using namespace hipresolve;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const auto settings = Settings::parse(as_text({data, size}), "f");
  if (!settings) {
    invariant(settings.error().starts_with("f:") &&
              settings.error().find_first_of("\n\x1b") == std::string::npos);
    return 0;
  }
  const PolicyTable& policy = settings->resolver.policy;
  const std::string text = rules_text(policy, {});
  const auto rules = SavedRules::parse(text);
  invariant(rules.has_value() == policy.has_strict_rule());
  for (const auto& [domain, ignored] : policy.domains) {
    const DomainName host = DomainName::parse("x")->under(domain).value_or(domain).lower_case();
    invariant(!rules || (rules->need_of(host.text()) != SavedRules::Need::kNone) ==
                            (policy.rule_for(host).policy == Policy::kRequire));
  }
  return 0;
}
