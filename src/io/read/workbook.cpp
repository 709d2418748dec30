// The parts of a workbook are those of ECMA-376, Office Open XML.
#include "io/read/workbook.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <map>
#include <vector>

#include "io/read/date_cell.hpp"
#include "io/read/spelt_number.hpp"
#include "io/read/xml_archive.hpp"
#include "support/encoding.hpp"

namespace frkc::detail::io {
namespace {

std::optional<std::uint32_t> xml_count(std::string_view text) {
  std::uint32_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  return count;
}

/// Gathers the value of a cell, or a shared string, from the tags within it.
class CellText {
 public:
  explicit CellText(const XmlArchive& archive) : archive_(archive) {}

  void open(std::string_view tag) {
    if (tag == "c" || tag == "si") text.clear();
    in_pronunciation_ |= tag == "rPh";
    wanted_ = (tag == "v" || tag == "t") && !in_pronunciation_;
  }
  void close(std::string_view tag) {
    in_pronunciation_ &= tag != "rPh";
    wanted_ = false;
  }
  void add(std::string_view piece) {
    if (wanted_) text += piece;
    if (text.size() > 1 << 20) archive_.fail("a cell is longer than the limit of 1 MiB");
  }

  std::string text;

 private:
  const XmlArchive& archive_;
  bool wanted_ = false;
  bool in_pronunciation_ = false;
};

class Workbook {
 public:
  explicit Workbook(const std::string& path) : archive_(path) {
    std::string main;
    for (const auto& [id, link] : links_of("")) {
      if (link.type == "officeDocument") main = link.file;
    }
    if (main.empty() || main.ends_with(".bin")) {
      archive_.fail("this zip archive is not an .xlsx workbook; save the sheet as .xlsx or CSV");
    }
    const std::map<std::string, Link> links = links_of(main);
    list_sheets(main, links);
    for (const auto& [id, link] : links) {
      if (link.type == "styles") read_formats(link.file);
      if (link.type == "sharedStrings") read_strings(link.file);
    }
  }

  WorkbookSheet chosen_sheet(const NameOrPosition& choice) {
    if (choice.position > sheets_.size()) {
      archive_.fail(fmt::format("there is no sheet {}; {}", choice.position, listed_sheets()));
    }
    if (choice.position > 0) return {cells_of(sheets_[choice.position - 1]), ""};
    // Spreadsheets tell no two names apart by their case.
    for (const SheetEntry& sheet : sheets_) {
      if (in_lower_case(trimmed_cell(sheet.name)) == in_lower_case(trimmed_cell(choice.name))) {
        return {cells_of(sheet), ""};
      }
    }
    archive_.fail(
        fmt::format("no sheet is named '{}'; {}", printable(choice.name), listed_sheets()));
  }

  WorkbookSheet first_sheet() {
    const auto shows_cells = [&](const SheetEntry& sheet) {
      return sheet.visible && has_cells(sheet);
    };
    const auto first = std::ranges::find_if(sheets_, shows_cells);
    if (first == sheets_.end()) archive_.fail("no visible sheet has a cell; " + listed_sheets());
    const bool alone = std::none_of(first + 1, sheets_.end(), shows_cells);
    return {cells_of(*first),
            alone ? "" : "the first sheet is read, unless 'sheet' names one; " + listed_sheets()};
  }

 private:
  struct Link {
    std::string type;
    std::string file;
  };
  struct SheetEntry {
    std::string name;
    std::string file;
    bool visible = true;
  };

  void check_count(std::size_t count, std::string_view things) const {
    constexpr std::size_t most = 100'000;
    if (count < most) return;
    archive_.fail(fmt::format("the workbook has more {} than the limit of {}", things, most));
  }

  /// The files that `file` refers to, by their ids.
  std::map<std::string, Link> links_of(const std::filesystem::path& file) {
    const std::filesystem::path folder = file.parent_path();
    const std::string list = (folder / "_rels" / file.filename()).string() + ".rels";
    std::map<std::string, Link> links;
    const auto open = [&](const XmlTag& tag) {
      if (tag.name != "Relationship") return;
      check_count(links.size(), "parts");
      const std::string_view type = tag["Type"];
      links[std::string(tag["Id"])] = {
          std::string(type.substr(type.rfind('/') + 1)),
          (folder / tag["Target"]).lexically_normal().relative_path().string()};
    };
    if (archive_.holds(list)) archive_.read(list, {.open = open});
    return links;
  }

  void list_sheets(const std::string& main, const std::map<std::string, Link>& links) {
    const auto open = [&](const XmlTag& tag) {
      if (tag.name == "workbookPr") {
        counts_from_1904_ |= tag["date1904"] == "1" || tag["date1904"] == "true";
      }
      if (tag.name != "sheet") return;
      check_count(sheets_.size(), "sheets");
      const auto link = links.find(std::string(tag["id"]));
      if (link == links.end() || link->second.file.size() > 1000) {
        archive_.fail_as_damaged("a sheet has no file");
      }
      sheets_.push_back({std::string(tag["name"]), link->second.file,
                         tag["state"].empty() || tag["state"] == "visible"});
    };
    archive_.read(main, {.open = open});
    if (sheets_.empty()) archive_.fail("this document has no sheets, so it is not a workbook");
  }

  [[nodiscard]] std::string listed_sheets() const {
    constexpr std::size_t most = 12;
    std::vector<std::string> names;
    for (const SheetEntry& sheet : sheets_) {
      if (names.size() < most) names.push_back("'" + printable(sheet.name) + "'");
    }
    return fmt::format("the sheets are {}", fmt::join(names, ", "));
  }

  void read_formats(const std::string& file) {
    std::map<std::uint32_t, CellFormat> own;
    std::string list;  // other lists hold the same tags
    const auto open = [&](const XmlTag& tag) {
      check_count(std::max(own.size(), formats_.size()), "formats");
      if (tag.name == "numFmts" || tag.name == "cellXfs") list = tag.name;
      const std::uint32_t id = xml_count(tag["numFmtId"]).value_or(0);
      if (tag.name == "numFmt" && list == "numFmts") own[id] = format_of_code(tag["formatCode"]);
      if (tag.name == "xf" && list == "cellXfs") {
        formats_.push_back(own.contains(id) ? own[id] : built_in_format(id));
      }
    };
    const auto close = [&](std::string_view tag) {
      if (tag == list) list.clear();
    };
    archive_.read(file, {.open = open, .close = close});
  }

  void read_strings(const std::string& file) {
    CellText cell(archive_);
    const auto close = [&](std::string_view tag) {
      cell.close(tag);
      if (tag != "si") return;
      strings_ += cell.text;
      string_ends_.push_back(static_cast<std::uint32_t>(strings_.size()));
    };
    archive_.read(file, {.open = [&](const XmlTag& tag) { cell.open(tag.name); },
                         .close = close,
                         .text = [&](std::string_view piece) { cell.add(piece); }});
  }

  [[nodiscard]] std::string_view shared_string(std::string_view number) const {
    const std::optional<std::uint32_t> index = xml_count(number);
    if (!index || *index >= string_ends_.size()) archive_.fail_as_damaged("a text is missing");
    const std::uint32_t first = *index == 0 ? 0 : string_ends_[*index - 1];
    return std::string_view(strings_).substr(first, string_ends_[*index] - first);
  }

  bool has_cells(const SheetEntry& sheet) {
    bool found = false;
    const auto open = [&](const XmlTag& tag) { found |= tag.name == "v" || tag.name == "is"; };
    archive_.read(sheet.file, {.open = open, .has_enough = [&] { return found; }});
    return found;
  }

  struct Cell {
    std::int64_t line = 0;
    std::size_t column = 0;  ///< from 1
    std::string type;
    CellFormat format = CellFormat::number;
    bool has_formula = false;
  };

  /// A cell or a row that does not say where it is follows the one before.
  void open_cell(const XmlTag& tag, Cell& cell) const {
    constexpr std::size_t most_columns = 16384;
    std::size_t column = 0;
    for (const char c : tag["r"]) {
      if (c >= 'A' && c <= 'Z' && column <= most_columns) column = 26 * column + (c - 'A' + 1);
    }
    cell.column = column > 0 ? column : cell.column + 1;
    if (cell.column > most_columns) archive_.fail_as_damaged("a cell lies past the last column");
    const std::uint32_t style = xml_count(tag["s"]).value_or(0);
    cell.format = style < formats_.size() ? formats_[style] : CellFormat::number;
    cell.type = tag["t"];
    cell.has_formula = false;
  }

  void store(const Cell& cell, const std::string& text, StoredRows& rows) const {
    using Type = StoredRows::Type;
    const auto add = [&](Type type, std::string_view content) {
      rows.add(cell.line, cell.column - 1, type, content);
    };
    if (text.empty()) {
      if (cell.has_formula && cell.type != "str") add(Type::text, "=formula with no saved value");
    } else if (cell.type == "s") {
      add(Type::text, shared_string(text));
    } else if (cell.type == "e") {
      // Whatever the error is called, its row must not pass for a comment.
      add(Type::text, starts_comment(text) ? text + "!" : text);
    } else if (!cell.type.empty() && cell.type != "n" && cell.type != "b") {
      add(Type::text, text);
    } else if (cell.format == CellFormat::number) {
      add(Type::number, text);
    } else {
      const std::string date =
          date_cell_text(spelt_number(text, '.').value_or(-1), cell.format, counts_from_1904_);
      add(Type::text, date.empty() ? text + " formatted as a date" : date);
    }
  }

  StoredRows cells_of(const SheetEntry& sheet) {
    StoredRows rows(fmt::format("{}, sheet '{}'", archive_.name(), printable(sheet.name)), true);
    Cell cell;
    CellText content(archive_);
    bool in_data = false;
    const auto open = [&](const XmlTag& tag) {
      in_data |= tag.name == "sheetData";
      if (!in_data) return;
      content.open(tag.name);
      cell.has_formula |= tag.name == "f";
      if (tag.name == "c") open_cell(tag, cell);
      if (tag.name != "row") return;
      const std::uint32_t stated = xml_count(tag["r"]).value_or(0);
      cell = {.line = stated > 0 ? stated : cell.line + 1};
    };
    const auto close = [&](std::string_view tag) {
      content.close(tag);
      in_data &= tag != "sheetData";
      if (in_data && tag == "c" && cell.column > 0) store(cell, content.text, rows);
    };
    archive_.read(sheet.file, {.open = open, .close = close, .text = [&](std::string_view piece) {
                                 content.add(piece);
                               }});
    if (rows.empty()) rows.fail("the sheet is empty");
    return rows;
  }

  XmlArchive archive_;
  std::vector<SheetEntry> sheets_;
  std::vector<CellFormat> formats_;  ///< by a cell's style
  std::string strings_;              ///< the shared ones, joined
  std::vector<std::uint32_t> string_ends_;
  bool counts_from_1904_ = false;
};

}  // namespace

WorkbookSheet read_workbook_sheet(const std::string& path,
                                  const std::optional<NameOrPosition>& choice) {
  Workbook workbook(path);
  return choice ? workbook.chosen_sheet(*choice) : workbook.first_sheet();
}

}  // namespace frkc::detail::io
