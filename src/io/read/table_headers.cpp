#include "io/read/table_headers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/read/spelt_number.hpp"
#include "io/read/spelt_time.hpp"
#include "support/encoding.hpp"

namespace frkc::detail::io {
namespace {

/// In the order in which columns must give them. The last has no place.
constexpr std::array<std::string_view, 7> names_of_parts{
    " year yr yy yyyy ",       " month mo mon ",          " day dy dd ",    " hour hours hr hh ",
    " minute minutes min mn ", " second seconds sec ss ", " doy yday jday "};

bool mentions(std::string_view header, std::string_view word) {
  return in_lower_case(header).find(word) != std::string::npos;
}

void check_order_of_parts(const Rows& rows, const Rows::Row& header, const Rows::Row& first,
                          const TableLayout& layout) {
  constexpr std::size_t hour = 3;
  const std::string_view start = first.cell(layout.argument[0]);
  const bool starts_with_date = spelt_time(start) || !expanded_stamp(start).empty();
  // Only bare numbers after a year or a date are taken by their order.
  if (!starts_with_date && !(start.size() == 4 && is_spelt_number(start))) return;
  for (std::size_t i = starts_with_date ? 1 : 0; i < layout.argument.size(); ++i) {
    const std::string_view name = header.cell(layout.argument[i]);
    const auto* const part = std::ranges::find_if(names_of_parts, [&](std::string_view names) {
      return !name.empty() && names.find(' ' + in_lower_case(name) + ' ') != std::string::npos;
    });
    const std::size_t expected = starts_with_date ? hour + i - 1 : i;
    const auto found = static_cast<std::size_t>(part - names_of_parts.begin());
    if (part == names_of_parts.end() || found == expected) continue;
    rows.fail(header.place.line,
              fmt::format("the column '{}' cannot stand there in 'columns': a time is a date, or a "
                          "year, a month and a day, and then the hour, the minute and the second",
                          printable(name)));
  }
}

}  // namespace

void review_widths(Rows& rows, std::size_t header_cells, TableLayout& layout) {
  const bool spaces = rows.separator() == ' ';
  if (rows.separator() == 0 || (!spaces && header_cells == 0)) return;
  std::size_t expected = header_cells;
  Rows::Row row;
  for (rows.seek(layout.start); rows.next_content(row);) {
    const std::size_t cells = row.cells.size();
    if (expected == 0) expected = cells;
    // Any other separator keeps the place of an empty cell.
    if (cells == expected || (cells < expected && !spaces)) continue;
    const bool first = row.place.line == layout.start.line;
    layout.warnings.push_back(rows.located(
        row.place.line,
        fmt::format(
            "this row has {} cells and the {} has {}, so the wrong column may be read; {}", cells,
            header_cells > 0 ? "header" : "first", expected,
            first || !spaces ? "give the positions in 'columns'" : "fill in what is missing")));
    return;
  }
}

void review_time_headers(Rows& rows, const Rows::Row& header, const TimeKeys& keys,
                         TableLayout& layout) {
  Rows::Row first;
  rows.seek(layout.start);
  if (!rows.next_content(first)) return;
  if (layout.argument.size() > 1 && header.cells.size() == first.cells.size()) {
    check_order_of_parts(rows, header, first, layout);
  }
  const std::string_view name = header.cell(layout.argument[0]);
  layout.minutes_first =
      layout.argument.size() == 1 && mentions(name, "m:s") && !mentions(name, "h:m");
  const std::optional<SpeltTime> time = spelt_time(layout.time_text(first));
  if (!time || !time->has_clock || time->offset) return;
  const bool shifts = keys.timezone.find('/') != std::string::npos;
  for (const std::size_t column : layout.argument) {
    const std::string_view own = header.cell(column);
    if (!shifts || !(mentions(own, "utc") || mentions(own, "gmt"))) continue;
    layout.warnings.push_back(rows.located(
        header.place.line, fmt::format("the header is '{}', but the rows are taken to be in {}; "
                                       "'timezone' is that of the rows",
                                       printable(own), printable(keys.timezone))));
    return;
  }
  for (std::size_t column = 0; column < first.cells.size() && keys.timezone.empty(); ++column) {
    const std::string_view cell = first.cell(column);
    if (std::ranges::count(layout.argument, column) > 0 || is_spelt_number(cell) ||
        !is_clock_suffix(cell)) {
      continue;
    }
    layout.warnings.push_back(
        rows.located(first.place.line,
                     fmt::format("'{}' in column {} is left out; if it belongs to the time, put "
                                 "it in 'columns' after that",
                                 printable(cell), column + 1)));
    return;
  }
}

}  // namespace frkc::detail::io
