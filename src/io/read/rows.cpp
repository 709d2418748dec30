#include "io/read/rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/read/array_reader.hpp"
#include "io/read/spelt_number.hpp"
#include "support/encoding.hpp"

namespace frkc::detail::io {

std::string_view trimmed_cell(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view blank : {" ", "\t", "\u00A0", "\u200B", "\uFEFF", "\x1A"}) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

bool marks_gap(std::string_view cell) {
  constexpr std::array gaps{"n/a",     "na",    "nan", "nat", "null", "none",
                            "missing", "error", "?",   "-",   "--"};
  const std::string word = in_lower_case(cell);
  return std::ranges::count(gaps, word) > 0 || word.starts_with('#');
}

bool starts_comment(std::string_view line) {
  if (!line.starts_with('#')) return line.starts_with('%');
  const std::string_view word = line.substr(0, line.find_first_of(",;|\t "));
  const bool too_narrow = word.size() > 2 &&
                          word.find_first_not_of('#') == std::string_view::npos &&
                          word.size() < line.size() && line[word.size()] != ' ';
  return !word.ends_with('!') && !word.ends_with('?') && word != "#N/A" && word != "#NV" &&
         !too_narrow;
}

std::string_view Rows::Row::cell(std::size_t column) const {
  return column < cells.size() ? std::string_view(cells[column]) : std::string_view();
}

bool Rows::Row::is_typed(std::size_t column) const {
  return column < typed.size() && typed[column];
}

std::size_t Rows::Row::first_filled() const {
  const auto filled = [](const std::string& cell) { return !cell.empty(); };
  return std::find_if(cells.begin(), cells.end(), filled) - cells.begin();
}

std::size_t Rows::Row::numbers() const {
  return std::count_if(cells.begin(), cells.end(), is_spelt_number);
}

bool Rows::next_content(Row& row) {
  while (next(row)) {
    if (!row.comment) return true;
  }
  return false;
}

std::string Rows::located(std::string_view cause) const {
  return fmt::format("{}: {}", name_, cause);
}

std::string Rows::located(std::int64_t line, std::string_view cause) const {
  return fmt::format("{}{}{}: {}", name_, separator_ != 0 ? ":" : ", row ", line, cause);
}

void Rows::fail(std::string_view cause) const { throw ReadError(located(cause)); }

void Rows::fail(std::int64_t line, std::string_view cause) const {
  throw ReadError(located(line, cause));
}

void Rows::refuse_cell(const Row& row, std::size_t column, std::string_view wanted) const {
  if (row.cell(column).empty()) {
    fail(row.place.line, fmt::format("column {} is empty, and needs {}", column + 1, wanted));
  }
  fail(row.place.line, fmt::format("'{}' in column {} is not {}", printable(row.cells[column]),
                                   column + 1, wanted));
}

}  // namespace frkc::detail::io
