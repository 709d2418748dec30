// A folder that one run holds. A list in it names the files that frkc wrote, and no other file is
// ever replaced or removed. Names are relative, with at most one subfolder. Throws OutputError.
#pragma once

#include <filesystem>
#include <functional>
#include <set>
#include <string>

#include "io/write/output_file.hpp"

namespace frkc::detail::io {

class OutputFolder {
 public:
  using Filter = std::function<bool(const std::string& name)>;

  /// Makes the folder if need be, and locks it until this is destroyed.
  explicit OutputFolder(const std::string& path);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  ~OutputFolder();

  [[nodiscard]] std::string path_of(const std::string& name) const { return root_ / name; }
  [[nodiscard]] const std::set<std::string>& own_files() const { return own_; }
  /// Throws if a file that frkc did not write has a name that the run may need.
  void require_free(const std::string& subfolder, const Filter& needed) const;
  /// Counts a file as frkc's own.
  void adopt(const std::string& name);
  void remove_own(const Filter& unwanted);

  /// An empty file under a name never used before, which publish() syncs and renames.
  [[nodiscard]] OutputFile draft(const std::string& name);
  void publish(OutputFile& draft, const std::string& name);
  /// A path to a file that no other machine can have cached for an older one. It lasts as long as
  /// this object. On a file system without hard links it is the plain path.
  [[nodiscard]] std::string fresh_path_of(const std::string& name);
  /// Drafts and publishes a file, which stays open for more.
  OutputFile write(const std::string& name, std::string_view text);
  /// Makes the list, and the renames in a subfolder, last through a power cut.
  void sync(const std::string& subfolder);

 private:
  void read_list();
  void require_not_foreign(const std::string& name) const;
  [[nodiscard]] std::string new_draft_name();
  void remove_drafts() const;

  std::filesystem::path root_;
  OutputFile list_;
  std::int64_t list_bytes_ = 0;
  std::set<std::string> own_;
  std::uint64_t draft_number_;
};

}  // namespace frkc::detail::io
