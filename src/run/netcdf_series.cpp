#include "run/netcdf_series.hpp"

#include <array>

#include "io/write/netcdf_file.hpp"
#include "run/file_names.hpp"

namespace frkc::detail::run {
namespace {

class BigEndianWhileAlive {
 public:
  explicit BigEndianWhileAlive(const Blocks& blocks) : blocks_(blocks) { reverse(); }
  BigEndianWhileAlive(const BigEndianWhileAlive&) = delete;
  BigEndianWhileAlive& operator=(const BigEndianWhileAlive&) = delete;
  ~BigEndianWhileAlive() { reverse(); }

 private:
  void reverse() const {
    for (const std::span<double> block : blocks_) io::reverse_bytes(block);
  }

  const Blocks& blocks_;
};

}  // namespace

NetcdfSeries::NetcdfSeries(ResultWriter& writer, Record& record, const std::string& title)
    : writer_(writer), record_(record) {
  std::array<std::int64_t, 2> shared{};
  writer.with_folder([&](io::OutputFolder& folder) {
    if (record.netcdf_header_bytes > 0 && folder.own_files().contains(FileNames::netcdf)) {
      file_.emplace(folder.path_of(FileNames::netcdf), io::OutputFile::Mode::update);
    }
    if (file_ && file_->size() >= end_of_records()) {
      // Version 0.1.0 left a long header pointing short of the records.
      io::place_netcdf_records(*file_, writer.layout(), record.netcdf_header_bytes);
      io::write_netcdf_record_count(*file_, writer.layout(), record.netcdf_records);
      file_->truncate(end_of_records());
    } else {
      file_.emplace(folder.draft(FileNames::netcdf));
      io::write_netcdf_header(*file_, writer.layout(), title);
      io::place_netcdf_records(*file_, writer.layout(), file_->size());
      folder.publish(*file_, FileNames::netcdf);
      record.netcdf_header_bytes = file_->size();
      record.netcdf_records = 0;
    }
    if (writer.world().size() > 1) path_for_ranks_ = folder.fresh_path_of(FileNames::netcdf);
    shared = {record.netcdf_header_bytes, record.netcdf_records};
  });
  writer.world().sum(shared);
  record.netcdf_header_bytes = shared[0];
  record.netcdf_records = shared[1];
}

std::int64_t NetcdfSeries::end_of_records() const {
  return record_.netcdf_header_bytes +
         record_.netcdf_records * io::netcdf_record_bytes(writer_.layout());
}

void NetcdfSeries::append(double time, const Blocks& blocks) {
  const io::Layout& layout = writer_.layout();
  const std::int64_t start = end_of_records();
  writer_.with_folder([&](io::OutputFolder&) {
    file_->grow(start + io::netcdf_record_bytes(layout));
    io::reverse_bytes({&time, 1});
    file_->write(start, std::as_bytes(std::span(&time, 1)));
  });
  std::vector<FileArray> arrays;
  for (const std::span<double> block : blocks) {
    arrays.push_back({start + 8 + std::ssize(arrays) * layout.field_bytes(), block});
  }
  const BigEndianWhileAlive reversed(blocks);
  writer_.write_blocks(file_, path_for_ranks_, arrays);
  // Counted last, so that a reader never meets half a record.
  writer_.with_folder([&](io::OutputFolder&) {
    io::write_netcdf_record_count(*file_, layout, record_.netcdf_records + 1);
  });
  ++record_.netcdf_records;
}

void NetcdfSeries::sync() {
  if (file_) file_->sync();
}

}  // namespace frkc::detail::run
