// What a sweep hands to one call of a kernel. Generated kernels get this file's text, so it
// includes nothing.
#ifndef FRKC_KERNEL_ARGUMENTS
#define FRKC_KERNEL_ARGUMENTS

namespace frkc::detail::kernel {

using Integer = __INT64_TYPE__;

inline constexpr int most_upcoming = 2;

/// Which walls the cells of a span may meet. From `first_region` on, there is a number for the
/// cells of each region that meet none; `none` is then for those in no region.
enum class Walls : Integer { none = 0, along_x = 1, mask = 2, any = 3, first_region = 4 };

/// Cells of a row. Both ends are multiples of the CPU's lanes.
struct Span {
  Integer begin = 0;
  Integer end = 0;
  Walls walls = Walls::none;
};

/// Finds the rows of one array, at x = Arguments::origin. Among the arrays that are not fixed, the
/// distance from one's row to another's is the same for every y.
struct Cursor {
  double* base = nullptr;
  const Integer* plane_offsets = nullptr;
  Integer row_stride = 0;

  [[nodiscard]] double* at(Integer plane, Integer row) const {
    return base + plane_offsets[plane] + row * row_stride;
  }
};

/// The call computes the cells of the spans that lie in [begin, end). Those are whole vectors, so
/// some lanes hold garbage, which no valid cell reads.
struct Arguments {
  const Cursor* cursors = nullptr;  ///< one for each of Routine::rows
  const double* uniforms = nullptr;
  const void* context = nullptr;
  const Span* first_span = nullptr;
  const Span* end_span = nullptr;
  Integer origin = 0;
  Integer component_stride = 0;  ///< in the rows of a stage's own arrays
  Integer begin = 0;
  Integer end = 0;
  /// For a band: unless it is zero, each row that is written gets one vector of its cells from
  /// x = 0 on, and one from before x = period, copied beyond the other end.
  Integer period = 0;
  Integer plane = 0;  ///< for the cursors
  Integer row = 0;
  /// The addresses, at x = origin, of rows that will soon be needed. The call may fetch them as it
  /// goes along x, so that the wait for memory hides behind its arithmetic. Zero stands for none.
  Integer upcoming[most_upcoming] = {};  // NOLINT(modernize-avoid-c-arrays): no includes here

  [[nodiscard]] double* data(Integer number) const { return cursors[number].at(plane, row); }
};

/// Asks for one cache line of one of Arguments::upcoming, that many bytes along.
inline void fetch(Integer upcoming, Integer bytes) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the address need not lie in an array
  __builtin_prefetch(reinterpret_cast<const void*>(upcoming + bytes), 0, 2);
}

/// The context of generated code: the functions that it cannot compute inline.
struct Host {
  /// For each function, its form on whole vectors, or null to call `scalar` for each lane.
  void* const* vector = nullptr;
  double (*scalar)(int function, double a, double b) = nullptr;
  double (*look_up)(const void* tables, int table, bool slope, double argument) = nullptr;
  const void* tables = nullptr;
};

}  // namespace frkc::detail::kernel

#endif
