#include "io/read/table_reader.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <optional>
#include <utility>

#include "io/read/sheet.hpp"
#include "io/read/spelt_number.hpp"

namespace frkc::detail::io {
namespace {

constexpr std::uint64_t most_table_bytes = std::uint64_t{256} << 20;

using ColumnPair = std::array<std::size_t, 2>;

bool has_number_in(const Sheet::Row& row, std::size_t column) {
  return column < row.cells.size() && is_spelt_number(row.cells[column]);
}

std::string listed_headers(const Sheet::Row& header) {
  constexpr std::size_t most = 12;
  std::vector<std::string> names;
  for (const std::string& cell : header.cells) {
    if (!cell.empty() && names.size() < most) names.push_back("'" + printable(cell) + "'");
  }
  if (names.empty()) return "the file has no header";
  return fmt::format("its headers are {}", fmt::join(names, ", "));
}

/// The column with that header: spelt exactly so, or else in another case.
std::optional<std::size_t> column_named(const Sheet& sheet, const Sheet::Row& row,
                                        const std::string& name) {
  for (const bool exact : {true, false}) {
    const auto matches = [&](const std::string& cell) {
      return std::equal(cell.begin(), cell.end(), name.begin(), name.end(),
                        [&](unsigned char a, unsigned char b) {
                          return exact ? a == b : std::tolower(a) == std::tolower(b);
                        });
    };
    const auto found = std::find_if(row.cells.begin(), row.cells.end(), matches);
    if (found == row.cells.end()) continue;
    if (std::any_of(found + 1, row.cells.end(), matches)) {
      sheet.file().fail(row.place.line, fmt::format("two columns are named '{}'", printable(name)));
    }
    return found - row.cells.begin();
  }
  return std::nullopt;
}

/// Leaves `row` at the first row of numbers.
ColumnPair find_named_columns(Sheet& sheet, Sheet::Row& row,
                              const std::vector<std::string>& names) {
  Sheet::Row widest;
  while (sheet.next(row)) {
    const std::optional<std::size_t> first = column_named(sheet, row, names[0]);
    const std::optional<std::size_t> second = column_named(sheet, row, names[1]);
    if (first && second) {
      // A row of units may follow the header.
      while (sheet.next_content(row)) {
        if (has_number_in(row, *first) || has_number_in(row, *second)) return {*first, *second};
      }
      sheet.file().fail("no row of numbers follows the header");
    }
    if (row.numbers() == 0 && row.cells.size() > widest.cells.size()) widest = row;
  }
  const std::string& missing = names[column_named(sheet, widest, names[0]) ? 1 : 0];
  sheet.file().fail(
      fmt::format("no column is named '{}'; {}", printable(missing), listed_headers(widest)));
}

/// Leaves `row` at the first row of numbers.
ColumnPair find_only_columns(Sheet& sheet, Sheet::Row& row) {
  Sheet::Row above;
  while (sheet.next(row)) {
    if (row.comment || row.numbers() < 2) {
      if (!row.comment || above.cells.empty() || above.comment) above = row;
      continue;
    }
    const std::size_t first = row.first_filled();
    std::size_t second = first + 1;
    while (row.cells[second].empty()) ++second;
    if (second + 1 != row.cells.size()) {
      sheet.file().fail(
          row.place.line,
          fmt::format("the table has more than two columns; choose two with columns = "
                      "[\"first\", \"second\"] ({})",
                      listed_headers(above)));
    }
    // Half a row of numbers is a first row with a slip in it, not a header.
    if (!above.comment && (has_number_in(above, first) || has_number_in(above, second)))
      row = above;
    return {first, second};
  }
  sheet.file().fail(
      "no row has two numbers; a table needs two columns of plain numbers, with no "
      "dates, clock times or units");
}

void check_table_row(const Sheet& sheet, const Sheet::Row& row,
                     const std::array<std::vector<double>, 2>& table) {
  const std::vector<double>& arguments = table[0];
  if (!std::isfinite(arguments.back()) || !std::isfinite(table[1].back())) {
    sheet.file().fail(row.place.line,
                      "a table's numbers must be finite; fill in or delete this row");
  }
  if (arguments.size() > 1 && arguments.back() <= arguments[arguments.size() - 2]) {
    sheet.file().fail(row.place.line,
                      fmt::format("the first column must increase, and {} follows {}",
                                  arguments.back(), arguments[arguments.size() - 2]));
  }
}

}  // namespace

std::array<std::vector<double>, 2> read_table(const std::string& path,
                                              const std::vector<std::string>& columns) {
  InputFile file(path);
  if (file.size() > most_table_bytes) {
    file.fail(fmt::format("the table is larger than the limit of {} MiB", most_table_bytes >> 20));
  }
  Sheet sheet(std::move(file), 1 << 20);
  Sheet::Row row;
  const ColumnPair chosen =
      columns.empty() ? find_only_columns(sheet, row) : find_named_columns(sheet, row, columns);
  const Sheet::Place start = row.place;
  for (sheet.seek(start); sheet.next_content(row);) {
    for (const std::size_t column : chosen) sheet.inspect(row, column);
    if (columns.empty() && row.cells.size() > chosen[1] + 1) {
      sheet.file().fail(row.place.line, "this row has more than two columns");
    }
  }
  sheet.settle_decimal_mark();

  std::array<std::vector<double>, 2> table;
  for (sheet.seek(start); sheet.next_content(row);) {
    for (std::size_t i = 0; i < 2; ++i) table[i].push_back(sheet.number(row, chosen[i]));
    check_table_row(sheet, row, table);
  }
  if (table[0].size() < 2) sheet.file().fail("a table needs two rows of numbers at least");
  return table;
}

}  // namespace frkc::detail::io
