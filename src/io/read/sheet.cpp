#include "io/read/sheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "io/read/spelt_number.hpp"

namespace frkc::detail::io {
namespace {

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

/// A spreadsheet's "#DIV/0!", "#N/A" or "####" is a cell, and its row must not vanish.
bool starts_comment(std::string_view line) {
  if (!line.starts_with('#')) return line.starts_with('%');
  const std::string_view word = line.substr(0, line.find_first_of(",;|\t "));
  const bool too_narrow = word.size() > 2 &&
                          word.find_first_not_of('#') == std::string_view::npos &&
                          word.size() < line.size() && line[word.size()] != ' ';
  return !word.ends_with('!') && !word.ends_with('?') && word != "#N/A" && word != "#NV" &&
         !too_narrow;
}

/// RFC 4180. A separator of ' ' stands for any run of spaces and tabs. False if a quote stays open.
bool split_row(std::string_view line, char separator, Sheet::Row& row) {
  line.remove_prefix(std::min(line.find_first_not_of(' '), line.size()));
  row.comment = starts_comment(line);
  if (row.comment) line.remove_prefix(1);
  row.cells.clear();
  std::string cell;
  const auto end_cell = [&] {
    const std::string_view text = trimmed_cell(cell);
    if (separator != ' ' || !text.empty()) row.cells.emplace_back(text);
    cell.clear();
  };
  bool quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    if (c == '"' && quoted && line.substr(i).starts_with("\"\"")) {
      cell += line[++i];
    } else if (c == '"' && (quoted || cell.empty())) {
      quoted = !quoted;
    } else if (!quoted && (c == separator || (separator == ' ' && c == '\t'))) {
      end_cell();
    } else if (c != ' ' || !cell.empty()) {
      cell += c;
    }
  }
  end_cell();
  while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
  return !quoted || row.comment;
}

/// How well a separator parts a line into numbers.
double separator_merit(const Sheet::Row& row) {
  const std::size_t numbers = row.numbers();
  if (numbers == 0 || row.comment) return 0;
  const auto filled = row.cells.size() - std::count(row.cells.begin(), row.cells.end(), "");
  return (numbers > 1 ? 1 : 0) + static_cast<double>(numbers) / static_cast<double>(filled);
}

}  // namespace

std::size_t Sheet::Row::first_filled() const {
  const auto filled = [](const std::string& cell) { return !cell.empty(); };
  return std::find_if(cells.begin(), cells.end(), filled) - cells.begin();
}

std::size_t Sheet::Row::numbers() const {
  return std::count_if(cells.begin(), cells.end(), is_spelt_number);
}

Sheet::Sheet(InputFile file, std::size_t line_bytes)
    : file_(std::move(file)), line_bytes_(line_bytes) {
  const std::string_view start = file_.read(0, 512);
  encoding_ = detect_encoding(start);
  if (start.starts_with("PK\x03\x04")) {
    file_.fail(
        "this is a zip archive, such as .xlsx or .npz; save the one sheet as CSV, or the "
        "one array with numpy.save");
  }
  if (encoding_.units == Encoding::Units::bytes && start.find('\0') != std::string_view::npos) {
    file_.fail("this is not a text file of numbers; save it as CSV, in UTF-8");
  }
  place_.offset = encoding_.mark_bytes;
  find_separator();
}

void Sheet::find_separator() {
  constexpr std::size_t sample_bytes = 1 << 16;
  const Place start = place_;
  std::vector<std::string> lines;
  for (std::string line; place_.offset < sample_bytes && next_line(line);) {
    lines.push_back(line.substr(0, sample_bytes));
  }
  place_ = start;
  double best = 0;
  Row row;
  for (const char separator : {'\t', ';', ',', '|', ' '}) {
    double merit = 0;
    for (const std::string& line : lines) {
      split_row(line, separator, row);
      merit += separator_merit(row);
    }
    if (merit > best) {
      best = merit;
      separator_ = separator;
    }
  }
}

/// The byte or the UTF-16 unit there; -1 past the end.
int Sheet::unit_at(std::uint64_t offset) {
  constexpr std::size_t block_bytes = 1 << 16;
  const std::size_t width = encoding_.units == Encoding::Units::bytes ? 1 : 2;
  if (offset + width > file_.size()) return -1;
  if (offset < block_offset_ || offset + width > block_offset_ + block_.size()) {
    block_ = file_.read(offset, block_bytes);
    block_offset_ = offset;
  }
  const int first = static_cast<unsigned char>(block_[offset - block_offset_]);
  if (width == 1) return first;
  const int second = static_cast<unsigned char>(block_[offset - block_offset_ + 1]);
  return encoding_.units == Encoding::Units::utf16_little ? second << 8 | first
                                                          : first << 8 | second;
}

bool Sheet::next_line(std::string& line) {
  const std::size_t width = encoding_.units == Encoding::Units::bytes ? 1 : 2;
  line.clear();
  int unit = unit_at(place_.offset);
  if (unit < 0) return false;
  for (; unit >= 0 && unit != '\n' && unit != '\r'; unit = unit_at(place_.offset)) {
    for (std::size_t i = 0; i < width; ++i) line += block_[place_.offset++ - block_offset_];
    if (line.size() > line_bytes_) {
      file_.fail(place_.line,
                 fmt::format("the line is longer than the limit of {} bytes", line_bytes_));
    }
  }
  place_.offset += width;
  if (unit == '\r' && unit_at(place_.offset) == '\n') place_.offset += width;
  ++place_.line;
  line = to_utf8(line, encoding_.units);
  return true;
}

bool Sheet::next(Row& row) {
  std::string line;
  do {
    row.place = place_;
    if (!next_line(line)) return false;
    if (!split_row(line, separator_, row)) join_quoted_lines(line, row);
  } while (row.cells.empty());
  return true;
}

/// A quoted cell may hold line breaks. A quote that stays open for long is a stray one.
void Sheet::join_quoted_lines(const std::string& first, Row& row) {
  constexpr int most_lines = 20;
  const Place after_first = place_;
  std::string joined = first;
  std::string line;
  for (int count = 0; count < most_lines && next_line(line); ++count) {
    (joined += ' ') += line;
    if (line.find('"') != std::string::npos && split_row(joined, separator_, row)) return;
  }
  place_ = after_first;
  split_row(first, separator_, row);
}

bool Sheet::next_content(Row& row) {
  while (next(row)) {
    if (!row.comment) return true;
  }
  return false;
}

void Sheet::refuse_cell(const Row& row, std::size_t column) const {
  if (column >= row.cells.size() || row.cells[column].empty()) {
    file_.fail(row.place.line, fmt::format("column {} is empty, and needs a number", column + 1));
  }
  file_.fail(row.place.line, fmt::format("'{}' in column {} is not a number",
                                         printable(row.cells[column]), column + 1));
}

void Sheet::inspect(const Row& row, std::size_t column) {
  if (column >= row.cells.size()) refuse_cell(row, column);
  const std::string& cell = row.cells[column];
  const bool with_point = spelt_number(cell, '.').has_value();
  if (with_point && needs_point_) return;
  const bool with_comma = spelt_number(cell, ',').has_value();
  if (!with_point && !with_comma) refuse_cell(row, column);
  if (with_point && with_comma && cell.find(',') == std::string::npos) return;
  std::optional<Sample>& sample = !with_comma   ? needs_point_
                                  : !with_point ? needs_comma_
                                                : unclear_comma_;
  if (!sample) sample = {row.place.line, printable(cell)};
}

void Sheet::settle_decimal_mark() {
  if (needs_point_ && needs_comma_) {
    file_.fail(needs_comma_->line,
               fmt::format("'{}' has a decimal comma, and '{}' on line {} a decimal point; use one "
                           "of the two throughout",
                           needs_comma_->text, needs_point_->text, needs_point_->line));
  }
  const bool unclear = unclear_comma_ && !needs_point_ && !needs_comma_;
  // Semicolons part the cells where the comma is the decimal mark.
  if (unclear && separator_ != ';') {
    file_.fail(unclear_comma_->line,
               fmt::format("the comma in '{}' could mark decimals or thousands; save the numbers "
                           "with decimal points, and with no mark between thousands",
                           unclear_comma_->text));
  }
  decimal_mark_ = needs_comma_ || unclear ? ',' : '.';
}

double Sheet::number(const Row& row, std::size_t column) const {
  const std::optional<double> value =
      column < row.cells.size() ? spelt_number(row.cells[column], decimal_mark_) : std::nullopt;
  if (!value) refuse_cell(row, column);
  return *value;
}

}  // namespace frkc::detail::io
