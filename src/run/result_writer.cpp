#include "run/result_writer.hpp"

#include <filesystem>
#include <frkc/model.hpp>

#include "parallel/collective.hpp"

namespace frkc::detail::run {

ResultWriter::ResultWriter(const std::string& path, const io::Layout& layout, const Box& block,
                           Communicator& world)
    : path_(path), layout_(layout), block_(block), world_(world) {
  on_first_rank(world_, [&] { folder_.emplace(path); });
}

std::string ResultWriter::path_of(const std::string& name) const {
  return std::filesystem::path(path_) / name;
}

void ResultWriter::with_folder(const std::function<void(io::OutputFolder&)>& work) {
  on_first_rank(world_, [&] { work(*folder_); });
}

void ResultWriter::write_text(const std::string& name, const std::function<std::string()>& text) {
  with_folder([&](io::OutputFolder& folder) { folder.write(name, text()); });
}

void ResultWriter::write_arrays(const std::string& name, const io::Envelope& texts,
                                const Blocks& blocks) {
  std::optional<io::OutputFile> draft;
  std::vector<std::int64_t> offsets(blocks.size());
  with_folder([&](io::OutputFolder& folder) {
    draft.emplace(folder.draft(name));
    std::int64_t end = 0;
    for (std::size_t part = 0; part < texts.size(); ++part) {
      draft->write(end, texts[part]);
      end += static_cast<std::int64_t>(texts[part].size());
      if (part == blocks.size()) break;
      offsets[part] = end;
      end += layout_.field_bytes();
      draft->grow(end);
    }
  });
  world_.sum(offsets);  // only rank 0's are not zero
  std::vector<FileArray> arrays(blocks.size());
  for (std::size_t part = 0; part < blocks.size(); ++part)
    arrays[part] = {offsets[part], blocks[part]};
  write_blocks(draft, draft ? draft->path() : "", arrays);
  with_folder([&](io::OutputFolder& folder) { folder.publish(*draft, name); });
}

void ResultWriter::write_blocks(std::optional<io::OutputFile>& file, std::string path,
                                std::span<const FileArray> arrays) {
  if (world_.size() == 1) {
    for (const FileArray& array : arrays) file->write(array.offset, std::as_bytes(array.values));
    return;
  }
  world_.broadcast(path, 0);
  // MPI-IO may hang if only some ranks can open a file.
  on_each_rank(world_, [&] {
    io::OutputFile(path, io::OutputFile::Mode::update, path + " (all ranks must see this folder)");
  });
  const std::string cause = world_.write_blocks(path, layout_.grid.cells(), block_, arrays);
  on_each_rank(world_, [&] {
    if (!cause.empty()) throw OutputError("cannot write in " + path_ + ": " + cause);
  });
}

}  // namespace frkc::detail::run
