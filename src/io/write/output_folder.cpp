#include "io/write/output_folder.hpp"

#include <unistd.h>

#include <algorithm>
#include <frkc/model.hpp>
#include <random>
#include <sstream>
#include <vector>

namespace frkc::detail::io {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view file_list_name = "frkc-files.txt";
constexpr std::string_view file_list_heading =
    "# frkc files, format 1. A new run in this folder removes these files, and no others.\n";
constexpr std::string_view draft_prefix = ".frkc-draft-";

fs::path made_folder(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) throw OutputError("cannot make the folder " + path.string() + ": " + error.message());
  return path;
}

bool entry_exists(const fs::path& path) {
  std::error_code error;
  return fs::exists(fs::symlink_status(path, error));
}

std::vector<std::string> entries_of(const fs::path& folder) {
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    names.push_back(entry->path().filename());
  }
  return names;
}

/// The list is text that anyone may edit, so a line must not lead out of the folder.
bool stays_inside(const std::string& name) {
  return !name.empty() && name.front() != '/' && name.find("..") == std::string::npos &&
         std::count(name.begin(), name.end(), '/') <= 1 && name != file_list_name;
}

std::uint64_t random_number() {
  std::random_device source;
  return std::uniform_int_distribution<std::uint64_t>()(source);
}

[[noreturn]] void refuse_foreign_file(const std::string& path) {
  throw OutputError(path + " is in the way, and frkc did not write it; move it, or choose " +
                    "another folder with --out");
}

}  // namespace

OutputFolder::OutputFolder(const std::string& path)
    : root_(made_folder(path)),
      list_(root_ / file_list_name, OutputFile::Mode::update_or_create),
      draft_number_(random_number()) {
  if (!list_.try_lock()) {
    throw OutputError("another run is using " + path +
                      "; wait for it, or choose another folder with --out");
  }
  read_list();
  remove_drafts();
}

OutputFolder::~OutputFolder() { remove_drafts(); }

void OutputFolder::read_list() {
  std::string text = list_.read(0, list_.size());
  if (file_list_heading.starts_with(text)) {
    text = file_list_heading;
    list_.write(0, text);
  }
  if (!text.starts_with(file_list_heading)) refuse_foreign_file(list_.path());
  text.erase(text.rfind('\n') + 1);  // a full disk may have cut the last line short
  list_bytes_ = static_cast<std::int64_t>(text.size());
  std::istringstream lines(text.substr(file_list_heading.size()));
  for (std::string name; std::getline(lines, name);) {
    std::error_code error;
    if (stays_inside(name) && fs::is_regular_file(fs::symlink_status(root_ / name, error))) {
      own_.insert(name);
    }
  }
}

/// Other ranks open a draft by its name, and NFS may remember which file a name once stood for.
std::string OutputFolder::new_draft_name() {
  return std::string(draft_prefix) + std::to_string(draft_number_++);
}

void OutputFolder::remove_drafts() const {
  std::set<fs::path> folders{root_};
  for (const std::string& name : own_) folders.insert((root_ / name).parent_path());
  for (const fs::path& folder : folders) {
    for (const std::string& name : entries_of(folder)) {
      if (name.starts_with(draft_prefix)) ::unlink((folder / name).c_str());
    }
  }
}

void OutputFolder::require_not_foreign(const std::string& name) const {
  if (!own_.contains(name) && entry_exists(root_ / name)) refuse_foreign_file(path_of(name));
}

void OutputFolder::require_free(const std::string& subfolder, const Filter& needed) const {
  for (const std::string& entry : entries_of(root_ / subfolder)) {
    const std::string name = fs::path(subfolder) / entry;
    if (needed(name)) require_not_foreign(name);
  }
}

void OutputFolder::adopt(const std::string& name) {
  if (own_.contains(name)) return;
  list_.write(list_bytes_, name + '\n');
  list_bytes_ += static_cast<std::int64_t>(name.size()) + 1;
  own_.insert(name);
}

void OutputFolder::remove_own(const Filter& unwanted) {
  std::string kept(file_list_heading);
  std::set<fs::path> emptied;
  for (auto name = own_.begin(); name != own_.end();) {
    if (!unwanted(*name)) {
      kept += *name++ + '\n';
      continue;
    }
    const fs::path path = root_ / *name;
    std::error_code error;
    fs::remove(path, error);
    if (error) throw OutputError("cannot remove " + path.string() + ": " + error.message());
    if (name->find('/') != std::string::npos) emptied.insert(path.parent_path());
    name = own_.erase(name);
  }
  for (const fs::path& folder : emptied) ::rmdir(folder.c_str());  // fails unless it is empty
  // Written over the old list, which must stay the locked file and must never be empty.
  list_.write(0, kept);
  list_bytes_ = static_cast<std::int64_t>(kept.size());
  list_.truncate(list_bytes_);
}

OutputFile OutputFolder::draft(const std::string& name) {
  require_not_foreign(name);
  const fs::path folder = made_folder((root_ / name).parent_path());
  adopt(name);
  return {folder / new_draft_name(), OutputFile::Mode::create, path_of(name)};
}

std::string OutputFolder::fresh_path_of(const std::string& name) {
  const fs::path link = root_ / new_draft_name();
  std::error_code error;
  fs::create_hard_link(root_ / name, link, error);
  return error ? root_ / name : link;
}

void OutputFolder::publish(OutputFile& draft, const std::string& name) {
  draft.sync();
  std::error_code error;
  fs::rename(draft.path(), root_ / name, error);
  if (error) draft.fail(error.message());
}

OutputFile OutputFolder::write(const std::string& name, std::string_view text) {
  OutputFile file = draft(name);
  file.write(0, text);
  publish(file, name);
  return file;
}

void OutputFolder::sync(const std::string& subfolder) {
  list_.sync();
  sync_folder(root_ / subfolder);
}

}  // namespace frkc::detail::io
