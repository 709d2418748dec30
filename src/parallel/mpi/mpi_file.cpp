#include "parallel/mpi/mpi_file.hpp"

#include <array>
#include <vector>

#include "parallel/mpi/plain_path.hpp"
#include "parallel/pieces.hpp"

namespace frkc::detail {
namespace {

/// A call writes at most this many cells for each rank, which keeps MPI's counts within an int.
constexpr std::int64_t cells_per_write = std::int64_t{1} << 24;

/// Keeps the first failure. A rank that has failed must still take part in every later call.
class FirstFailure {
 public:
  void note(int code) {
    if (code == MPI_SUCCESS) return;
    std::array<char, MPI_MAX_ERROR_STRING> text{};
    int length = 0;
    MPI_Error_string(code, text.data(), &length);
    note(std::string(text.data(), length));
  }
  void note(const std::string& cause) {
    if (cause_.empty()) cause_ = cause;
  }
  [[nodiscard]] const std::string& cause() const { return cause_; }

 private:
  std::string cause_;
};

MPI_Datatype subarray_type(const Index& cells, const Box& box) {
  std::array<int, 3> sizes{};
  std::array<int, 3> extents{};
  std::array<int, 3> starts{};
  for (int axis = 0; axis < 3; ++axis) {
    sizes[axis] = static_cast<int>(cells[axis]);
    extents[axis] = static_cast<int>(box.extent(axis));
    starts[axis] = static_cast<int>(box.begin[axis]);
  }
  MPI_Datatype type = MPI_DATATYPE_NULL;
  MPI_Type_create_subarray(3, sizes.data(), extents.data(), starts.data(), MPI_ORDER_FORTRAN,
                           MPI_DOUBLE, &type);
  MPI_Type_commit(&type);
  return type;
}

/// Writes `values`, which is all of `piece` or nothing.
void write_piece(MPI_File file, std::int64_t offset, const Index& cells, const Box& piece,
                 std::span<const double> values, FirstFailure& failure) {
  MPI_Datatype view = subarray_type(cells, piece);
  failure.note(MPI_File_set_view(file, offset, MPI_DOUBLE, view, "native", MPI_INFO_NULL));
  const int count = static_cast<int>(values.size());
  MPI_Status status{};
  failure.note(MPI_File_write_all(file, values.data(), count, MPI_DOUBLE, &status));
  int written = 0;
  MPI_Get_count(&status, MPI_DOUBLE, &written);
  if (count > 0 && written != count) failure.note("MPI-IO wrote only part of the data");
  MPI_Type_free(&view);
}

int largest_over(MPI_Comm ranks, int value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_INT, MPI_MAX, ranks);
  return value;
}

}  // namespace

std::string write_blocks_collectively(MPI_Comm ranks, const std::string& path, const Index& cells,
                                      const Box& block, std::span<const FileArray> arrays) {
  const PlainPath plain(path);
  if (largest_over(ranks, plain.text().empty() ? 1 : 0) == 1) {
    return "MPI-IO cannot take this path; choose a shorter one with no colon";
  }
  FirstFailure failure;
  MPI_Info hints = MPI_INFO_NULL;
  MPI_Info_create(&hints);
  MPI_Info_set(hints, "cb_buffer_size", "4194304");  // the default adds 32 MB to a rank's memory
  MPI_File file = MPI_FILE_NULL;
  failure.note(MPI_File_open(ranks, plain.text().c_str(), MPI_MODE_WRONLY, hints, &file));
  MPI_Info_free(&hints);
  if (largest_over(ranks, failure.cause().empty() ? 0 : 1) == 1) return failure.cause();

  const std::vector<Box> parts = pieces(block, cells_per_write);
  const std::size_t rounds = largest_over(ranks, static_cast<int>(parts.size()));
  for (const FileArray& array : arrays) {
    for (std::size_t round = 0; round < rounds; ++round) {
      const bool idle = round >= parts.size();
      const Box piece = idle ? Box{} : parts[round];
      const auto values = idle ? array.values.first(0)
                               : array.values.subspan(block.offset(piece.begin), piece.cells());
      write_piece(file, array.offset, cells, piece, values, failure);
    }
  }
  failure.note(MPI_File_sync(file));
  failure.note(MPI_File_close(&file));
  return failure.cause();
}

}  // namespace frkc::detail
