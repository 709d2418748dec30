#include "model/error.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <limits>
#include <utility>

#include "support/encoding.hpp"

namespace frkc::detail::model {
namespace {

std::string_view line_of(std::string_view text, int line) {
  for (; line > 1; --line) {
    const std::size_t end = text.find('\n');
    if (end == std::string_view::npos) return {};
    text.remove_prefix(end + 1);
  }
  return text.substr(0, text.find('\n'));
}

/// The part of a line around a column, and a caret under that column.
std::string excerpt(std::string_view line, int column) {
  constexpr int before = 70;
  constexpr std::size_t width = 100;
  std::string cut;
  if (column > before) {
    for (; column > before && !line.empty(); --column) {
      line.remove_prefix(first_character(line).size());
    }
    cut = "...";
  }
  const std::size_t indent = cut.size() + std::clamp(column, 1, before) - 1;
  return fmt::format("\n  {}{}\n  {}^", cut, printable(line, width), std::string(indent, ' '));
}

std::string with_suggestion(const std::string& cause, const std::string& nearest) {
  return nearest.empty() ? cause : fmt::format("{}; did you mean '{}'?", cause, printable(nearest));
}

/// Edit distance with swaps of neighbours, in tenths. A change of case is the cheapest slip.
int typing_distance(std::string_view a, std::string_view b) {
  constexpr int edit = 10;
  const auto change = [](unsigned char x, unsigned char y) {
    return x == y ? 0 : std::tolower(x) == std::tolower(y) ? 1 : edit + 2;
  };
  std::vector<int> older(b.size() + 1);
  std::vector<int> old(b.size() + 1);
  std::vector<int> row(b.size() + 1);
  for (std::size_t j = 0; j <= b.size(); ++j) row[j] = static_cast<int>(j) * edit;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = static_cast<int>(i) * edit;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] =
          std::min({old[j] + edit, row[j - 1] + edit, old[j - 1] + change(a[i - 1], b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + edit - 1);
      }
    }
  }
  return row[b.size()];
}

}  // namespace

std::string located(const Source& source, Position position, std::string_view cause) {
  const std::string file = printable(source.file, std::string::npos);
  if (position.line > 0) {
    return fmt::format("{}:{}:{}: {}{}", file, position.line, position.column, cause,
                       excerpt(line_of(source.text, position.line), position.column));
  }
  const auto override_number = static_cast<std::size_t>(-position.line);
  if (override_number == 0 || override_number > source.overrides.size()) {
    return fmt::format("{}: {}", file, cause);
  }
  return fmt::format("{}: in an override: {}{}", file, cause,
                     excerpt(source.overrides[override_number - 1], position.column));
}

Error::Error(const Source& source, Position where, std::string why, std::string nearest_name)
    : std::runtime_error(located(source, where, with_suggestion(why, nearest_name))),
      file(source.file),
      position(where.line > 0 ? where : Position{}),
      cause(std::move(why)),
      nearest(std::move(nearest_name)) {}

std::string nearest_name(std::string_view name, const std::vector<std::string>& candidates) {
  constexpr std::size_t compared_bytes = 40;
  name = name.substr(0, compared_bytes);
  std::string_view best;
  int least = std::numeric_limits<int>::max();
  for (const std::string_view candidate : candidates) {
    int distance = typing_distance(name, candidate.substr(0, compared_bytes));
    // A short form, or a long one, is nearer than its missing letters suggest.
    const bool shares_start = name.starts_with(candidate) || candidate.starts_with(name);
    if (shares_start && std::min(name.size(), candidate.size()) > 2) {
      distance = std::min(distance, 13 + distance / 10);
    }
    if (distance < least) {
      least = distance;
      best = candidate;
    }
  }
  return std::string(best);
}

}  // namespace frkc::detail::model
