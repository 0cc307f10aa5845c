#include "cli/output.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>

namespace hipresolve::cli {
namespace {

bool wants_colour() {
  const char* no_colour = std::getenv("NO_COLOR");
  const char* terminal = std::getenv("TERM");
  return (no_colour == nullptr || *no_colour == '\0') &&
         (terminal == nullptr || std::string_view(terminal) != "dumb") &&
         isatty(STDOUT_FILENO) == 1;
}

std::size_t visible_width(std::string_view cell) {
  std::size_t width = 0;
  bool in_escape = false;
  for (const char character : cell) {
    in_escape = in_escape || character == '\033';
    width += in_escape ? 0 : 1;
    in_escape = in_escape && character != 'm';
  }
  return width;
}

std::string dump(const Json& value, int indent) {
  return value.dump(indent, ' ', true, Json::error_handler_t::replace);
}

}  // namespace

std::string styled(Style style, std::string_view text) {
  constexpr std::array kCodes{"1", "2", "32", "33", "31"};
  static const bool colour = wants_colour();
  return colour ? fmt::format("\033[{}m{}\033[0m", kCodes.at(static_cast<std::size_t>(style)), text)
                : std::string(text);
}

void print_json(const Json& value) { fmt::print("{}\n", dump(value, 2)); }

void print_json_line(const Json& value) { fmt::print("{}\n", dump(value, -1)); }

void print_rows(const std::vector<Row>& rows, std::string_view indent) {
  std::vector<std::size_t> widths;
  for (const Row& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    // A row's last cell needs no padding, so a long one does not widen its column.
    for (std::size_t column = 0; column + 1 < row.size(); ++column) {
      widths[column] = std::max(widths[column], visible_width(row[column]));
    }
  }
  for (const Row& row : rows) {
    std::string line(indent);
    for (std::size_t column = 0; column < row.size(); ++column) {
      line += row[column];
      if (column + 1 < row.size()) {
        line.append(widths[column] - visible_width(row[column]) + 2, ' ');
      }
    }
    line.erase(line.find_last_not_of(' ') + 1);
    fmt::print("{}\n", line);
  }
}

void print_table(Row heading, std::vector<Row> rows) {
  for (std::string& cell : heading) {
    cell = styled(Style::kBold, cell);
  }
  rows.insert(rows.begin(), std::move(heading));
  print_rows(rows);
}

}  // namespace hipresolve::cli
