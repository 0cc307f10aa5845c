// The placeholders of the exec hand-off.

#include <gmock/gmock.h>

#include "daemon/handoff/command_template.h"
#include "tests/unit/vectors.h"

namespace hipresolve {
namespace {

TEST(CommandTemplate, FillsPlaceholdersAndLeavesOtherBraces) {
  const Mapping mapping{.name = name("host.example"), .lsi = ip("1.2.3.4")};
  EXPECT_THAT(
      fill_command_template({"add", "{hit}={locator}", "{name}/{lsi}", "{rvs}", "{ } {} {1}"},
                            mapping, {ip("192.0.2.1")}),
      testing::ElementsAre("add", "::=192.0.2.1", "host.example/1.2.3.4", "", "{ } {} {1}"));
}

TEST(CommandTemplate, ANameFromTheDnsStaysOneHarmlessArgument) {
  const DomainName server = name("-rf {hit}\\010.example");
  EXPECT_THAT(fill_command_template({"add", "{rvs}"}, {}, {ip("192.0.2.1"), &server}),
              testing::ElementsAre("add", "\\045rf\\032{hit}\\010.example"));
}

}  // namespace
}  // namespace hipresolve
