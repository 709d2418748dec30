#include "io/read/table_layout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "io/read/spelt_number.hpp"
#include "io/read/spelt_time.hpp"
#include "io/read/table_headers.hpp"
#include "support/encoding.hpp"

namespace frkc::detail::io {
namespace {

bool is_whole_number(std::string_view cell) {
  return !cell.empty() && cell.find_first_not_of("0123456789") == std::string_view::npos;
}

bool is_lone_date(std::string_view cell) {
  const std::optional<SpeltTime> time = spelt_time(cell);
  return time && time->kind == SpeltTime::Kind::date && !time->has_clock;
}

bool is_lone_clock(std::string_view cell) {
  const std::optional<SpeltTime> time = spelt_time(cell);
  return time && time->kind == SpeltTime::Kind::clock;
}

std::size_t next_filled(const Rows::Row& row, std::size_t column) {
  while (column < row.cells.size() && row.cells[column].empty()) ++column;
  return column;
}

std::string listed_headers(const Rows::Row& header) {
  constexpr std::size_t most = 12;
  std::vector<std::string> names;
  for (const std::string& cell : header.cells) {
    if (!cell.empty() && names.size() < most) names.push_back("'" + printable(cell) + "'");
  }
  if (names.empty()) return "the file has no header";
  return fmt::format("its headers are {}", fmt::join(names, ", "));
}

/// The column with that header: spelt exactly so, or else in another case.
std::optional<std::size_t> column_named(const Rows& rows, const Rows::Row& row,
                                        const std::string& name) {
  for (const bool exact : {true, false}) {
    const auto matches = [&](const std::string& cell) {
      return exact ? cell == name : in_lower_case(cell) == in_lower_case(name);
    };
    const auto found = std::find_if(row.cells.begin(), row.cells.end(), matches);
    if (found == row.cells.end()) continue;
    if (std::any_of(found + 1, row.cells.end(), matches)) {
      rows.fail(row.place.line,
                fmt::format("two columns are named '{}'; give the position of one in 'columns'",
                            printable(name)));
    }
    return found - row.cells.begin();
  }
  return std::nullopt;
}

class LayoutFinder {
 public:
  LayoutFinder(Rows& rows, const TableRequest& request)
      : rows_(rows), request_(request), top_(rows.place()) {}

  TableLayout find() {
    if (request_.columns.empty()) {
      find_only_columns();
    } else {
      find_chosen_columns();
      review_widths(rows_, header_.cells.size() + extra_cells_, layout_);
    }
    if (layout_.timed) {
      review_time_headers(rows_, header_.cells.empty() ? row_above(layout_.start) : header_,
                          request_.time, layout_);
    }
    return layout_;
  }

 private:
  using Row = Rows::Row;

  /// The last of the first rows that `is_data` accepts. Above the table, a few may pass by chance.
  template <class Test>
  std::optional<Row> typical_row(const Test& is_data) {
    constexpr int sampled = 100;
    std::optional<Row> last;
    Row row;
    rows_.seek(top_);
    for (int count = 0; count < sampled && rows_.next_content(row);) {
      if (!is_data(row)) continue;
      last = row;
      ++count;
    }
    return last;
  }

  /// 202001311200 stays a number, unless a key shows that dates are meant.
  [[nodiscard]] bool is_time(std::string_view cell) const {
    const TimeKeys& keys = request_.time;
    const bool wants_dates = keys.unit || !keys.origin.empty() || !keys.timezone.empty();
    return spelt_time(cell) || (wants_dates && !expanded_stamp(cell).empty());
  }

  [[nodiscard]] bool has_argument(const Row& row) const {
    if (layout_.timed) return spelt_time(layout_.time_text(row)).has_value();
    return is_spelt_number(row.cell(layout_.argument[0]));
  }
  [[nodiscard]] bool has_value(const Row& row) const {
    return is_spelt_number(row.cell(layout_.value));
  }

  /// Half a row of data is a row with a slip in it, and not a header.
  [[nodiscard]] bool has_some_data(const Row& row) const {
    if (!layout_.timed) return has_argument(row) || has_value(row);
    const std::string_view first = row.cell(layout_.argument[0]);
    const bool is_header = !first.empty() && !marks_gap(first) &&
                           first.find_first_of("0123456789") == std::string::npos;
    // A header may be a number, such as the depth of a sensor.
    return has_argument(row) || (has_value(row) && (!is_header || !header_.cells.empty()));
  }

  /// The first whole row of data, or the rows with slips just above it.
  template <class Test>
  bool find_start(const Test& is_whole) {
    std::optional<Rows::Place> slips;
    Row row;
    for (rows_.seek(top_); rows_.next_content(row);) {
      if (!has_some_data(row)) {
        slips.reset();
      } else if (!slips) {
        slips = row.place;
      }
      if (!is_whole(row)) continue;
      layout_.start = slips.value_or(row.place);
      return true;
    }
    if (slips) layout_.start = *slips;
    return slips.has_value();
  }

  Row row_above(Rows::Place place) {
    Row above;
    Row row;
    for (rows_.seek(top_); rows_.next(row) && row.place.line < place.line;) {
      if (!row.comment || above.cells.empty() || above.comment) above = row;
    }
    return above;
  }

  [[noreturn]] void refuse_width(const Row& first) {
    rows_.fail(first.place.line,
               fmt::format("the table has more than two columns; choose two with columns = "
                           "[\"first\", \"second\"], or by position with columns = [1, 2] ({})",
                           listed_headers(row_above(first.place))));
  }

  void find_only_columns() {
    const auto has_numbers = [](const Row& row) { return row.numbers() >= 2; };
    // A time cannot be the value, so it is the argument on either side.
    const auto ends_with_time = [](const Row& row) {
      return row.cells.size() == 2 && spelt_time(row.cells[1]);
    };
    const auto is_timed = [&](const Row& row) {
      return (is_time(row.cell(row.first_filled())) || ends_with_time(row)) && row.numbers() > 0;
    };
    const std::optional<Row> typical =
        typical_row([&](const Row& row) { return has_numbers(row) || is_timed(row); });
    if (!typical) refuse_no_data();
    layout_.timed = is_timed(*typical);
    const auto is_data = [&](const Row& row) {
      return layout_.timed ? is_timed(row) : has_numbers(row);
    };
    Row first;
    for (rows_.seek(top_); rows_.next_content(first) && !is_data(first);) {
    }
    const Row& sample = layout_.timed ? *typical : first;
    layout_.argument = {sample.first_filled()};
    layout_.value = sample.cells.size() - 1;
    if (layout_.timed) join_neighbours(sample);
    if (next_filled(sample, std::ranges::max(layout_.argument) + 1) != layout_.value) {
      refuse_width(first);
    }
    if (ends_with_time(sample)) std::swap(layout_.argument[0], layout_.value);
    find_start(is_data);
  }

  [[noreturn]] void refuse_no_data() {
    std::string example;
    Row row;
    for (rows_.seek(top_); rows_.next_content(row);) {
      example = fmt::format("; line {} has the cells '{}'", row.place.line,
                            printable(fmt::to_string(fmt::join(row.cells, "', '"))));
    }
    rows_.fail("no row has two numbers, or a number and a date or a clock time" + example);
  }

  /// Between spaces, the unit in "Time (s)" is a cell of its own that heads no column.
  Row without_units(Row header) {
    if (rows_.separator() != ' ') return header;
    const std::optional<Row> row = typical_row([](const Row& any) { return any.numbers() > 0; });
    if (!row || row->cells.size() >= header.cells.size()) return header;
    std::erase_if(header.cells, [](const std::string& cell) {
      return (cell.starts_with('(') && cell.ends_with(')')) ||
             (cell.starts_with('[') && cell.ends_with(']'));
    });
    return header;
  }

  void find_header() {
    Row widest;
    const auto lacking = [&](const Row& row) {
      return std::ranges::find_if(request_.columns, [&](const NameOrPosition& column) {
        return column.position == 0 && !column_named(rows_, row, column.name);
      });
    };
    while (rows_.next(header_)) {
      if (lacking(header_) == request_.columns.end()) {
        top_ = rows_.place();
        Row bare = without_units(header_);
        if (lacking(bare) == request_.columns.end()) header_ = std::move(bare);
        return;
      }
      if (header_.numbers() == 0 && header_.cells.size() > widest.cells.size()) widest = header_;
    }
    rows_.fail(fmt::format("no column is named '{}'; {}", printable(lacking(widest)->name),
                           listed_headers(widest)));
  }

  void find_chosen_columns() {
    const auto is_named = [](const NameOrPosition& column) { return column.position == 0; };
    const bool named = std::ranges::any_of(request_.columns, is_named);
    if (named) find_header();
    std::vector<std::size_t>& columns = layout_.argument;
    for (const NameOrPosition& column : request_.columns) {
      columns.push_back(is_named(column) ? column_named(rows_, header_, column.name).value_or(0)
                                         : column.position - 1);
    }
    layout_.value = columns.back();
    columns.pop_back();
    const std::optional<Row> typical = typical_row([&](const Row& row) {
      if (columns.size() > 1) return spelt_time(layout_.time_text(row)).has_value();
      return is_spelt_number(row.cell(columns[0])) || is_time(row.cell(columns[0]));
    });
    layout_.timed = columns.size() > 1 || (typical && is_time(typical->cell(columns[0])));
    if (layout_.timed && typical) {
      if (rows_.separator() == ' ' && is_named(request_.columns.back())) align_header(*typical);
      join_neighbours(*typical);
    }
    // A row of units may follow the header.
    if (find_start([&](const Row& row) {
          return named ? has_some_data(row) : has_argument(row) && has_value(row);
        })) {
      return;
    }
    rows_.fail(named ? "no row of numbers follows the header"
                     : "no row has a number in those 'columns'; they count from 1");
  }

  /// Between spaces, a time may take more cells than its header does.
  void align_header(const Row& row) {
    if (row.cells.size() <= header_.cells.size()) return;
    const std::size_t extra = extra_cells_ = row.cells.size() - header_.cells.size();
    const std::size_t asked = layout_.argument.size();
    const std::size_t value = std::exchange(layout_.value, row.cells.size() - 1);
    join_neighbours(row);
    if (layout_.argument.size() != asked + extra) {
      rows_.fail(row.place.line,
                 fmt::format("spaces part this row into {} cells, and the header into {}; give "
                             "the positions in 'columns'",
                             row.cells.size(), header_.cells.size()));
    }
    layout_.value = value > layout_.argument[0] ? value + extra : value;
  }

  [[nodiscard]] bool dates_repeat() {
    std::string last;
    const std::size_t column = layout_.argument[0];
    bool repeats = false;
    typical_row([&](const Row& row) {
      if (!is_time(row.cell(column))) return false;
      repeats |= std::exchange(last, row.cells[column]) == row.cells[column];
      return true;
    });
    return repeats;
  }

  /// Adds the columns beside the argument that hold its date, its time, AM or PM, or its zone.
  void join_neighbours(const Row& row) {
    std::vector<std::size_t>& columns = layout_.argument;
    const auto cell = [&](std::size_t column) {
      const bool taken = column == layout_.value || std::ranges::count(columns, column) > 0;
      return taken ? std::string_view() : row.cell(column);
    };
    const bool spaces = rows_.separator() == ' ';
    const std::size_t own = columns[0];
    if (is_lone_date(layout_.time_text(row)) && is_lone_clock(cell(columns.back() + 1))) {
      if (request_.columns.empty() || spaces || dates_repeat()) {
        columns.push_back(columns.back() + 1);
      } else {
        layout_.warnings.push_back(rows_.located(fmt::format(
            "the clock times in column {} are left out; to add them to the dates, put it in "
            "'columns' after theirs",
            columns.back() + 2)));
      }
    } else if (is_lone_clock(layout_.time_text(row))) {
      if (own > 0 && is_lone_date(cell(own - 1))) {
        columns.insert(columns.begin(), own - 1);
      } else if (is_lone_date(cell(own + 1))) {
        columns.push_back(own + 1);
      }
    }
    while (!is_lone_date(layout_.time_text(row))) {
      const std::string_view next = cell(columns.back() + 1);
      const bool is_number = is_spelt_number(next) && !(spaces && next.size() == 5);
      if (is_number || !is_clock_suffix(next)) break;
      columns.push_back(columns.back() + 1);
      if (spelt_time(layout_.time_text(row))) continue;
      columns.pop_back();
      break;
    }
  }

  Rows& rows_;
  const TableRequest& request_;
  Rows::Place top_;  ///< below the header, once that is found
  Row header_;
  std::size_t extra_cells_ = 0;  ///< that a time has beyond its header
  TableLayout layout_;
};

}  // namespace

std::string TableLayout::time_text(const Rows::Row& row) const {
  std::vector<std::string_view> cells;
  cells.reserve(argument.size());
  for (const std::size_t column : argument) cells.push_back(row.cell(column));
  // A date with its time missing must not pass for midnight.
  if (std::ranges::count(cells, std::string_view()) > 0) return {};
  std::string text = expanded_stamp(cells[0]);
  auto rest = cells.begin() + 1;
  if (cells.size() >= 3 && cells[0].size() == 4 && is_whole_number(cells[0])) {
    text = fmt::format("{}-{}-{}", cells[0], cells[1], cells[2]);
    rest += 2;
  } else if (text.empty()) {
    text = cells[0];
  }
  // A spreadsheet or a data frame may keep a date as its midnight.
  constexpr std::string_view midnight = "00:00:00";
  if (rest != cells.end() && is_lone_clock(*rest) && text.size() > midnight.size() &&
      text.ends_with(midnight)) {
    text.resize(text.size() - midnight.size() - 1);
  }
  const bool counted = rest != cells.end() && is_lone_date(text) && is_whole_number(*rest);
  for (auto cell = rest; cell != cells.end(); ++cell) {
    // The hour, the minute and the second may each have a column.
    (text += counted && cell != rest && is_spelt_number(*cell) ? ':' : ' ') += *cell;
  }
  // With a fraction, two parts are minutes and seconds.
  if (minutes_first && std::ranges::count(text, ':') == 1 &&
      text.find_first_not_of("0123456789:") == std::string::npos) {
    text += ".0";
  }
  return text;
}

TableLayout find_table_layout(Rows& rows, const TableRequest& request) {
  return LayoutFinder(rows, request).find();
}

}  // namespace frkc::detail::io
