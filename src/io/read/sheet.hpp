// A text file of rows and cells, as people save it, read a row at a time.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/read/input_file.hpp"
#include "support/encoding.hpp"

namespace frkc::detail::io {

class Sheet {
 public:
  struct Place {
    std::uint64_t offset = 0;
    std::int64_t line = 1;
  };
  struct Row {
    Place place;
    bool comment = false;  ///< it starts with '#' or '%', which `cells` leaves out
    /// Without their quotes and outer blanks. The last is not empty.
    std::vector<std::string> cells;

    [[nodiscard]] std::size_t first_filled() const;
    [[nodiscard]] std::size_t numbers() const;
  };

  /// Finds the encoding and the separator. A line of more than `line_bytes` is refused.
  Sheet(InputFile file, std::size_t line_bytes);

  [[nodiscard]] const InputFile& file() const { return file_; }
  [[nodiscard]] char separator() const { return separator_; }

  /// The next row that has a cell; false at the end.
  bool next(Row& row);
  /// The same, past comments.
  bool next_content(Row& row);
  void seek(Place place) { place_ = place; }

  /// Refuses a cell that is no number, and learns the decimal mark from one that is. Show it
  /// every number, then call settle_decimal_mark(), and only then number().
  void inspect(const Row& row, std::size_t column);
  void settle_decimal_mark();
  [[nodiscard]] double number(const Row& row, std::size_t column) const;

 private:
  struct Sample {
    std::int64_t line = 0;
    std::string text;
  };

  bool next_line(std::string& line);
  void join_quoted_lines(const std::string& first, Row& row);
  int unit_at(std::uint64_t offset);
  void find_separator();
  [[noreturn]] void refuse_cell(const Row& row, std::size_t column) const;

  InputFile file_;
  std::size_t line_bytes_;
  Encoding encoding_;
  Place place_;
  std::string block_;
  std::uint64_t block_offset_ = 0;
  char separator_ = ',';
  char decimal_mark_ = '.';
  std::optional<Sample> needs_point_, needs_comma_, unclear_comma_;
};

}  // namespace frkc::detail::io
