// Defines the pointwise loops on vectors of LANES doubles.
#include "sweep/pointwise/loops.hpp"

// NOLINTBEGIN(modernize-avoid-c-arrays): std::array would bring in inline code
namespace frkc::detail::sweep::pointwise {
namespace {

#include "kernel/vectors.inc"

/// A store that misses the cache holds up those behind it, so its line is asked for this far ahead.
constexpr Integer write_ahead = 64;

/// These two touch only the first `count` values. The other lanes read as zero.
#if LANES == 8
V load_some(const double* from, Integer count) {
  return __builtin_ia32_loadupd512_mask(from, V{}, (1 << count) - 1);
}
void store_some(double* to, V values, Integer count) {
  __builtin_ia32_storeupd512_mask(to, values, (1 << count) - 1);
}
#else
V load_some(const double* from, Integer count) {
  if (count == LANES) return load(from);
#if LANES == 4
  return V{from[0], count > 1 ? from[1] : 0, count > 2 ? from[2] : 0, 0};
#else
  return V{from[0], 0};
#endif
}
void store_some(double* to, V values, Integer count) {
  constexpr int N = LANES - 1;
  if (count == LANES) return store(to, values);
  EACH(if (i < count) to[i] = values[i])
}
#endif

/// A few vectors of one row, which share the cost of finding each operand.
template <int Vectors, bool EndsRow>
struct Block {
  static constexpr int vectors = Vectors;
  Integer row;
  Integer column;
  Integer left;  ///< in the row, from the column on

  [[nodiscard]] V read(const double* first, Integer vector) const {
    const Integer done = vector * LANES;
    return is_last(vector) ? load_some(first + done, left - done) : load(first + done);
  }
  void write(double* first, Integer vector, V values) const {
    const Integer done = vector * LANES;
    is_last(vector) ? store_some(first + done, values, left - done) : store(first + done, values);
  }
  static bool is_last(Integer vector) { return EndsRow && vector == Vectors - 1; }
};

template <class Visit>
void for_each_block(Extent extent, Visit visit) {
  constexpr Integer width = Integer{4} * LANES;
  const Integer left = extent.count % width;
  const Integer end = extent.count - left;
  for (Integer row = 0; row < extent.rows; ++row) {
    for (Integer column = 0; column < end; column += width) visit(Block<4, false>{row, column, 0});
    switch ((left + LANES - 1) / LANES) {
      case 1: visit(Block<1, true>{row, end, left}); break;
      case 2: visit(Block<2, true>{row, end, left}); break;
      case 3: visit(Block<3, true>{row, end, left}); break;
      case 4: visit(Block<4, true>{row, end, left}); break;
      default: break;
    }
  }
}

template <class Cells, int N>
void read(const Source& source, const Cells& cells, V (&values)[N]) {
  if (source.first == nullptr) {
    EACH(values[i] = V{})
    return;
  }
  const double* first = source.first + cells.row * source.stride + cells.column;
  EACH(values[i] = cells.read(first, i))
}

template <class Cells, int N>
void add_up(const Sum& sum, const Cells& cells, V (&total)[N]) {
  if (sum.count == 0) return read(sum.base, cells, total);
  V origin[N];
  V values[N];
  read(sum.origin, cells, origin);
  read(sum.terms[0], cells, values);
  EACH(total[i] = all(sum.weights[0]) * (values[i] - origin[i]))
  for (int term = 1; term < sum.count; ++term) {
    read(sum.terms[term], cells, values);
    EACH(total[i] = fma(all(sum.weights[term]), values[i] - origin[i], total[i]))
  }
  if (sum.base.first == nullptr) return;
  if (sum.base.first == sum.origin.first) {
    EACH(total[i] += origin[i])
    return;
  }
  read(sum.base, cells, values);
  EACH(total[i] += values[i])
}

template <class Cells>
void write_cells(const Output& output, const Cells& cells) {
  constexpr int N = Cells::vectors;
  V values[N];
  add_up(output.value, cells, values);
  const auto write_to = [&](double* first) {
    EACH(if (i * LANES % 8 == 0) __builtin_prefetch(first + Integer{i} * LANES + write_ahead, 1))
    EACH(cells.write(first, i, values[i]))
  };
  double* first = output.first + cells.row * output.stride + cells.column;
  const Integer to_twin = output.to_twin;
  write_to(first);
  if (to_twin != 0) write_to(first + to_twin);
}

/// It passes over a NaN in `candidate`.
V larger(V candidate, V known) {
#if LANES >= 4
  asm("vmaxpd %2, %1, %0" : "=v"(known) : "v"(candidate), "v"(known));
  return known;
#else
  return candidate > known ? candidate : known;
#endif
}

double largest_lane(V values) {
  double largest = values[0];
  for (int i = 1; i < LANES; ++i) largest = values[i] > largest ? values[i] : largest;
  return largest;
}

/// Its sums are exact, so the lanes may add in any order.
class Cutter {
 public:
  explicit Cutter(Rounders rounders)
      : upper_rounder_(all(rounders.upper)), lower_rounder_(all(rounders.lower)) {}

  void add(V term) {
    const V cut = (term + upper_rounder_) - upper_rounder_;
    upper_ += cut;
    lower_ += ((term - cut) + lower_rounder_) - lower_rounder_;
  }
  [[nodiscard]] Cuts cuts(double largest) const {
    Cuts total{0, 0, largest};
    for (int i = 0; i < LANES; ++i) {
      total.upper += upper_[i];
      total.lower += lower_[i];
    }
    return total;
  }

 private:
  V upper_rounder_;
  V lower_rounder_;
  V upper_{};
  V lower_{};
};

class Measurer {
 public:
  explicit Measurer(const Measure& measure) : measure_(measure), cutter_(measure.rounders) {}

  template <class Cells>
  void add(const Cells& cells) {
    constexpr int N = Cells::vectors;
    V values[N];
    add_up(measure_.value, cells, values);
    if (measure_.first_scale.first || measure_.second_scale.first) divide(cells, values);
    EACH(scaled_ = larger(abs(values[i]), scaled_))
    if (measure_.magnification != 1) {
      EACH(values[i] *= all(measure_.magnification))
    }
    EACH(cutter_.add(values[i] * values[i]))
  }

  [[nodiscard]] Measured result() const {
    const double scaled = largest_lane(scaled_);
    const double largest = scaled * measure_.magnification;
    Measured measured{cutter_.cuts(largest * largest), {}};
    if (measure_.finds_peaks) {
      measured.peaks = {scaled, largest_lane(value_), largest_lane(size_), largest_lane(change_)};
    }
    return measured;
  }

 private:
  template <class Cells, int N>
  void divide(const Cells& cells, V (&values)[N]) {
    // With no absolute tolerance, a zero that stays zero has no error.
    constexpr double least = __DBL_MIN__;
    V first[N];
    V second[N];
    V scale[N];
    read(measure_.first_scale, cells, first);
    read(measure_.second_scale, cells, second);
    if (measure_.absolutes.first) {
      read(measure_.absolutes, cells, scale);
      EACH(scale[i] = larger(scale[i], all(least)))
    } else {
      EACH(scale[i] = all(measure_.absolute > least ? measure_.absolute : least))
    }
    V change[N];
    EACH(change[i] = second[i] - first[i])
    EACH(second[i] = abs(second[i]))
    EACH(scale[i] = fma(all(measure_.relative), larger(abs(first[i]), second[i]), scale[i]))
    if (measure_.finds_peaks) {
      EACH(value_ = larger(abs(values[i]), value_))
      EACH(size_ = larger(second[i], size_))
      EACH(change_ = larger(abs(change[i]), change_))
    }
    // The product with zero passes on a scale that is not finite.
    EACH(values[i] = fma(change[i], V{}, values[i]) / scale[i])
  }

  const Measure& measure_;
  Cutter cutter_;
  V scaled_{};
  V value_{};
  V size_{};
  V change_{};
};

[[gnu::flatten]] void write(const Output& output, Extent extent) {
  for_each_block(extent, [&](const auto& cells) { write_cells(output, cells); });
}

void write_past_caches(const Output& output, Extent extent) {
#if LANES >= 4
  const Source from = output.value.base;
  constexpr Integer line = 8;
  const bool whole_lines =
      (Integer)output.first % (8 * line) == 0 && (output.stride | extent.count) % line == 0;
  if (whole_lines && from.first && output.value.count == 0 && output.to_twin == 0) {
    for (Integer row = 0; row < extent.rows; ++row) {
      const double* values = from.first + row * from.stride;
      V* to = (V*)(output.first + row * output.stride);
      for (Integer i = 0; i < extent.count / LANES; ++i) {
        asm volatile("vmovntpd %1, %0" : "=m"(to[i]) : "v"(load(values + i * LANES)));
      }
    }
    // Other threads may not see such stores in order.
    asm volatile("sfence" ::: "memory");
    return;
  }
#endif
  write(output, extent);
}

[[gnu::flatten]] Measured measure(const Output* output, const Measure& what, Extent extent) {
  Measurer measurer(what);
  for_each_block(extent, [&](const auto& cells) {
    if (output) write_cells(*output, cells);
    measurer.add(cells);
  });
  return measurer.result();
}

[[gnu::flatten]] Cuts cut(const double* terms, Integer count, Rounders rounders) {
  Cutter cutter(rounders);
  V largest{};
  for (Integer done = 0; done < count; done += LANES) {
    const V term = count - done < LANES ? load_some(terms + done, count - done) : load(terms + done);
    cutter.add(term);
    largest = larger(abs(term), largest);
  }
  return cutter.cuts(largest_lane(largest));
}

}  // namespace

#define LOOPS_OF(lanes) loops_of_##lanes##_lanes
#define EXPANDED_LOOPS_OF(lanes) LOOPS_OF(lanes)
const Loops EXPANDED_LOOPS_OF(LANES){write, write_past_caches, measure, cut};

}  // namespace frkc::detail::sweep::pointwise
// NOLINTEND(modernize-avoid-c-arrays)
