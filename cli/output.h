// How hipctl prints: JSON, aligned columns, and colour where a person is looking.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cli/command.h"

namespace hipresolve::cli {

enum class Style { kBold, kFaint, kGood, kWarning, kBad };

// Adds colour only if standard output is a terminal and NO_COLOR is not set.
std::string styled(Style style, std::string_view text);

void print_json(const Json& value);
void print_json_line(const Json& value);

using Row = std::vector<std::string>;
// Pads each column to its widest cell.
void print_rows(const std::vector<Row>& rows, std::string_view indent = "");
// The same under a bold heading.
void print_table(Row heading, std::vector<Row> rows);

}  // namespace hipresolve::cli
