// One gathering: what a sweep must tell it of each cell, and how it adds a step to its values.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "engine/maps/cell_search.hpp"
#include "engine/maps/field_range.hpp"
#include "sweep/tiled_kernel.hpp"

namespace frkc::detail::engine {

class Gatherer {
 public:
  /// Gives a formula of the state as it is at one of a step's samples.
  using Sampler = std::function<Value(Value formula, int sample)>;

  /// Unless it is plain, it adds its formulas to the kernel's `outputs`.
  Gatherer(const model::Gathering& gathering, DiscreteModel& discrete, const Sampler& sample,
           std::vector<Value>& outputs);

  /// A plain operand is one field, its negative, or a comparison of the field with a number.
  [[nodiscard]] std::optional<int> plain_field() const { return plain_field_; }
  /// What a cell holds before anything is gathered.
  [[nodiscard]] double blank() const;

  struct Step {
    double from = 0;
    double to = 0;
    double tolerance = 0;   ///< relative
    bool measures = false;  ///< whether largest() is wanted
  };
  void begin(const Step& step, int threads);
  /// These add the step to a row's `values`: the first from the kernel, the second if it is plain.
  void take(const sweep::FinishedRun& run, double* values);
  void take(const FieldRange& range, const FieldRange::Row& row, int thread, double* values);
  /// After the sweep, of this rank.
  [[nodiscard]] double largest() const;
  [[nodiscard]] bool gave_up() const;

  /// The largest magnitude that the operand has had, as far as the map tells. A hundredth of it
  /// counts as small.
  double size = 0;

 private:
  using Kind = model::Gathering::Kind;
  /// Where a row of the sweep has a number: among the kernel's outputs or inputs, or nowhere.
  struct Source {
    enum class Type : std::uint8_t { output, input, constant };
    Type type = Type::output;
    int component = 0;
    double constant = 0;
  };
  struct alignas(64) Worker {
    CellSearch search;
    double largest = 0;
  };
  /// `search(i)` gives the worker's search, set up for a cell.
  template <class Search>
  struct Cells {
    std::int64_t count;
    double* values;
    Worker& worker;
    Search search;
  };

  void look_for_plain_form();
  [[nodiscard]] double time_at(double share) const;
  void take_times(const auto& cells, auto always, auto ever) const;
  void take_highest(const auto& cells, auto sampled, auto bound) const;
  void take_integral(const auto& cells, auto mean, auto error) const;
  void note_largest(const auto& cells, auto value) const;

  Kind kind_;
  const std::vector<Table>& tables_;
  std::vector<Term> terms_;
  std::optional<int> plain_field_;
  std::size_t plain_leaf_ = 0;
  double plain_sign_ = 1;
  double plain_level_ = 0;
  std::vector<Samples<Source>> leaves_;  ///< for each term
  std::int64_t first_output_ = 0;
  std::vector<Worker> workers_;
  Step step_;
};

}  // namespace frkc::detail::engine
