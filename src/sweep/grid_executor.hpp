// The executor that does a Work as sweeps over a grid.
#pragma once

#include <frkc/array_executor.hpp>
#include <functional>
#include <span>
#include <vector>

#include "sweep/epilogue.hpp"
#include "sweep/slots.hpp"
#include "sweep/sweeper.hpp"

namespace frkc::detail::sweep {

/// Which kernel a Work needs.
struct Form {
  Part part = Part::whole;
  bool complex = false;
  bool anchored = false;
  bool sloped = false;  ///< a stage has a slope weight
  // NOLINTNEXTLINE(modernize-use-nullptr): it mistakes the 0 of a defaulted comparison
  auto operator<=>(const Form&) const = default;
};

/// The executor of fields on a grid: fused, tiled, threaded and distributed. A slot holds this
/// rank's block of each field, one after the other. Subclasses supply the kernels.
class GridExecutor : public ArrayExecutor<double> {
 public:
  /// `inside` is 0 outside the mask, or null. Collective.
  GridExecutor(const Domain& domain, int fields, const FixedArray* inside, int threads);

  [[nodiscard]] std::size_t size() const override { return size_; }
  [[nodiscard]] double epsilon() const override;
  void set_tolerances(double rtol, std::span<const double> atol) override;
  Outcome<double> run(const Work<double>& work) override;
  Reply evaluate(Part part, double time, const Combination<double>& state, Slot target) override;
  double norm(const Norm<double>& norm) override;
  void swap(Slot first, Slot second) override { slots_.swap(first, second); }
  void discard(Slot slot) override { slots_.discard(slot); }
  void fill_rough(Slot target, Slot scale) override;
  void drop_non_finite(Slot slot) override;
  [[nodiscard]] std::span<double> values(Slot slot) override;

  /// Runs one stage of another kernel on the cells of `region`, and stores nothing. The sink
  /// gets one row at a time. Within before_stage(), `last_stage` is what that stage starts from.
  void scan(const TiledKernel& tiled, const Stage<double>& stage, const Combination<double>& state,
            Slot anchor, const Box& region, const RowSink& sink);
  /// The same for a kernel whose components are those of several states in turn.
  void scan(const TiledKernel& tiled, const Stage<double>& stage,
            std::span<const Combination<double>> states, const RowSink& sink,
            const std::optional<Box>& region = {});
  /// The same for any streams, none of which is overwritten.
  void scan(const TiledKernel& tiled, const Stage<double>& stage, std::span<const Stream> streams,
            const Box& region, const RowSink& sink);
  [[nodiscard]] ArrayCombination resolve(const Combination<double>& state) const {
    return slots_.resolve(state, 0);
  }

  [[nodiscard]] const Coverage& cells() const { return cells_; }
  [[nodiscard]] double rtol() const { return tolerances_.relative; }
  [[nodiscard]] int threads() const { return threads_; }
  [[nodiscard]] std::int64_t exchanges() const { return sweeper_.exchanges(); }

 protected:
  /// For a Work of that many stages, which then runs.
  [[nodiscard]] virtual const TiledKernel& kernel_for(const Form& form, std::size_t stages) = 0;

  /// Stores a result in which `last_stage` is f at the state, and returns its norm() with that
  /// scale.
  double evaluate_and_measure(Part part, double time, const Combination<double>& state,
                              const Assignment<double>& result, Slot scale);

  /// If so, each stage of a Work is a sweep of its own, and before_stage() comes before it.
  [[nodiscard]] virtual bool measures_stages() const { return false; }
  /// `sums` are those of the kernel's summands in the stage before; the first stage has none.
  virtual void before_stage(const Stage<double>& /*stage*/, std::span<const double> /*sums*/) {}

  /// An atol for each field: `of_errors` for a Work, which from now on finds its peaks too, and
  /// `of_norms` for norm() and fill_rough().
  void set_field_tolerances(std::span<const double> of_errors, std::span<const double> of_norms);
  /// Collective. Of the last Work with an error, for each field.
  [[nodiscard]] std::vector<Peaks> peaks() const;

 private:
  using Carry = std::array<Buffer, 2>;

  /// An evaluation starts from Z(-1) = 0, and its error is measured as norm() would.
  double execute(const Work<double>& work, bool evaluation);
  double evaluate_into(Part part, double time, const Combination<double>& state,
                       const Assignment<double>& result, const std::optional<Norm<double>>& norm);
  /// Of the norm in the epilogue, which came out as `plain`. An extreme one is measured again.
  double made_accurate(double plain);
  void plan_streams(const Work<double>& work, bool from_zero, bool sloped);
  void sweep_to_carry(const TiledKernel& tiled, std::span<const Stage<double>> stages, Carry& carry,
                      bool complex);
  /// Runs all stages but the last, which it makes ready.
  void sweep_measured(const TiledKernel& tiled, std::span<const Stage<double>> stages,
                      Carry& carry);
  void total_sums(int count);
  void plan_epilogue(const Work<double>& work, Carry& carry);
  void plan_measure(const Norm<double>& norm, bool complex);
  [[nodiscard]] bool copies_far() const;
  void sweep_to_epilogue(const TiledKernel& tiled, std::span<const Stage<double>> stages);
  void mark_overwritten(const double* array);
  void clear_tallies(int threads);
  void apply_epilogue();
  [[nodiscard]] double root_mean_square();
  [[nodiscard]] Piece piece_of(int field, const Index& cell, std::int64_t count,
                               std::int64_t rows) const;
  /// Visits each field of all cells that are inside, with the first cell of each piece.
  void for_each_piece(
      const std::function<void(const Index&, const Piece&, int thread)>& visit) const;

  const Domain& domain_;
  int fields_;
  int threads_;
  Coverage cells_;
  std::size_t size_ = 0;
  Tolerances tolerances_;
  std::optional<Tolerances> error_tolerances_;
  Slots slots_;
  Sweeper sweeper_;
  std::vector<Stream> streams_;
  std::vector<Stream> scan_streams_;
  std::vector<SquareSum> partial_sums_;  ///< for each thread, one for each summand
  std::vector<std::int64_t> sum_words_;
  std::vector<double> sums_;
  Epilogue epilogue_;
  std::vector<ArrayCombination> touched_;
  std::vector<Buffer> dropped_;
  std::vector<Tally> tallies_;  ///< one for each thread
};

}  // namespace frkc::detail::sweep
