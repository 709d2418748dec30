#include "converge/missed_features.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>

#include "converge/difference.hpp"
#include "model/printer.hpp"
#include "model/tree.hpp"

namespace frkc::detail::converge {
namespace {

using model::Expression;
using model::Kind;

/// A feature is missed if it passes the values at the centres around it by this many times their
/// range. A root at a wall, which no grid resolves any better, stays below that.
constexpr double unseen_ratio = 3;
/// A share of a formula's magnitude that is no feature.
constexpr double negligible_share = 1e-6;

template <class Work>
void for_cells(const Box& box, const Work& work) {
  for (std::int64_t k = box.begin[2]; k < box.end[2]; ++k) {
    for (std::int64_t j = box.begin[1]; j < box.end[1]; ++j) {
      for (std::int64_t i = box.begin[0]; i < box.end[0]; ++i) work(Index{i, j, k});
    }
  }
}

/// The term, and the parts that a slope or a step beside them could hide in it.
std::vector<Expression> parts_to_search(const Term& term) {
  std::vector<Expression> parts{term.formula};
  if (term.formula != term.written) return parts;
  model::visit({term.formula}, [&](const Expression& e) {
    // A choice between two numbers shows all that its condition does.
    const auto is_fixed = [&](int i) { return !holds(e->operands[i], Kind::coordinate); };
    if (is(e, Function::select) && is_fixed(1) && is_fixed(2)) return;
    using enum Function;
    for (const Function function : {add, subtract, Function::select, min, max}) {
      if (!is(e, function)) continue;
      for (const Expression& operand : e->operands) {
        if (holds(operand, Kind::coordinate) && operand->kind != Kind::coordinate &&
            std::ranges::find(parts, operand) == parts.end()) {
          parts.push_back(operand);
        }
      }
    }
  });
  return parts;
}

/// Searches one part of a term at one time. Interval arithmetic rules out whole blocks of cells,
/// and a feature counts only once a place is found at which the formula does show it.
class FeatureSearch {
 public:
  FeatureSearch(const model::Equations& equations, const Grid& grid, const Term& term,
                const Expression& part, double time)
      : equations_(equations),
        grid_(grid),
        term_(term),
        expression_(part),
        time_(time),
        whole_(term.formula, equations, time),
        part_(part, equations, time),
        inside_(term.inside ? term.inside : model::make_number(1), equations, time) {
    for (int axis = 0; axis < grid.dimensions; ++axis) {
      if (axis == term.wall_axis) continue;
      if (whole_.reads(axis) || inside_.reads(axis)) cells_.end[axis] = grid.axes[axis].cells;
      if (part_.reads(axis)) axes_.push_back(axis);
    }
  }

  std::optional<MissedFeature> run() {
    if (axes_.empty()) return std::nullopt;
    floor_ = negligible_share * magnitude_of(part_);
    whole_floor_ = negligible_share * magnitude_of(whole_);
    return in_block(cells_);
  }

 private:
  using Corners = std::array<Place, 2>;
  /// The values past a level, on the side of `sign`.
  struct Beyond {
    double level = 0;
    double sign = 1;

    [[nodiscard]] bool holds(double value) const { return sign * (value - level) > 0; }
    [[nodiscard]] bool may_hold(const Course<Number>& course) const {
      return !(sign * ((sign > 0 ? course.high : course.low).value - level) <= 0);
    }
  };

  [[nodiscard]] Place place_of(const Index& cell, double share) const {
    Place place{};
    for (int axis = 0; axis < grid_.dimensions; ++axis) {
      place[axis] = axis == term_.wall_axis
                        ? term_.wall_place
                        : grid_.axes[axis].coordinate(static_cast<double>(cell[axis]) + share);
    }
    return place;
  }
  [[nodiscard]] Place centre(const Index& cell) const { return place_of(cell, 0.5); }
  [[nodiscard]] Corners corners_of(const Box& box) const {
    return {place_of(box.begin, 0), place_of(box.end, 0)};
  }

  /// From a few centres along each axis.
  double magnitude_of(Formula& formula) const {
    Box samples;
    for (int axis = 0; axis < 3; ++axis) {
      samples.end[axis] = std::min<std::int64_t>(cells_.end[axis], 9);
    }
    double largest = 0;
    for_cells(samples, [&](Index cell) {
      for (int axis = 0; axis < 3; ++axis) {
        cell[axis] = (2 * cell[axis] + 1) * cells_.end[axis] / (2 * samples.end[axis]);
      }
      const double value = std::abs(formula.at(centre(cell)));
      if (std::isfinite(value)) largest = std::max(largest, value);
    });
    return largest;
  }

  bool may_act(const Corners& box) {
    if (!term_.inside) return true;
    const Course<Number> inside = inside_.across(box[0], box[1]);
    if (inside.low.value == 0 && inside.high.value == 0) return false;
    return !term_.on_edge || (inside.low.value <= 0 && inside.high.value >= 0);
  }

  std::optional<MissedFeature> in_block(const Box& block) {
    const Corners box = corners_of(block);
    // Both ways, as a course takes a peak at its start to be seen.
    const bool smooth = part_.across(box[0], box[1]).rough.value <= floor_ + 1e-100 &&
                        part_.across(box[1], box[0]).rough.value <= floor_ + 1e-100;
    if (smooth || !may_act(box)) return std::nullopt;
    if (block.cells() == 1) return in_cell(block.begin);
    int longest = 0;
    for (int axis = 1; axis < 3; ++axis) {
      if (block.extent(axis) > block.extent(longest)) longest = axis;
    }
    Box first = block;
    Box second = block;
    first.end[longest] = second.begin[longest] = block.begin[longest] + block.extent(longest) / 2;
    std::optional<MissedFeature> found = in_block(first);
    return found ? found : in_block(second);
  }

  /// Three cells along each of the part's axes.
  [[nodiscard]] Box around(const Index& cell) const {
    Box box = box_of_cell(cell);
    for (const int axis : axes_) {
      box.begin[axis] = std::max<std::int64_t>(std::min(cell[axis] - 1, cells_.end[axis] - 3), 0);
      box.end[axis] = std::min(box.begin[axis] + 3, cells_.end[axis]);
    }
    return box;
  }

  std::optional<MissedFeature> in_cell(const Index& cell) {
    Extremes shown{HUGE_VAL, -HUGE_VAL};
    for_cells(around(cell), [&](const Index& other) {
      const double value = part_.at(centre(other));
      shown = {std::min(shown.least, value), std::max(shown.most, value)};
    });
    if (!std::isfinite(shown.range())) return std::nullopt;
    const double margin =
        std::max({unseen_ratio * shown.range(), floor_, negligible_share * shown.magnitude()});
    for (const double sign : {1.0, -1.0}) {
      const double seen = sign > 0 ? shown.most : shown.least;
      const Beyond unseen{seen + sign * margin, sign};
      int budget = 200;  // of boxes, as intervals may be too wide at every scale
      const std::optional<Place> place = find(corners_of(box_of_cell(cell)), unseen, 0, budget);
      if (!place) continue;
      Place top = *place;
      if (!climb(top, cell, sign) || !(matters(top, seen) || matters(*place, seen))) continue;
      const Beyond body{(seen + part_.at(top)) / 2, sign};
      if (!is_tip(cell, body)) return describe(top, cell, body);
    }
    return std::nullopt;
  }

  std::optional<Place> find(const Corners& box, const Beyond& unseen, std::size_t depth,
                            int& budget) {
    constexpr std::size_t most_halvings = 20;
    if (--budget < 0 || !unseen.may_hold(part_.across(box[0], box[1]))) return std::nullopt;
    Place place{};
    // Off the middle, where a formula may have a value that it has nowhere else.
    for (int axis = 0; axis < 3; ++axis) {
      place[axis] = std::lerp(box[0][axis], box[1][axis], 0.4817 + 0.0139 * axis);
    }
    if (unseen.holds(part_.at(place))) return place;
    if (depth == most_halvings * axes_.size()) return std::nullopt;
    const int axis = axes_[depth % axes_.size()];
    std::array<Corners, 2> halves{box, box};
    halves[0][1][axis] = halves[1][0][axis] = (box[0][axis] + box[1][axis]) / 2;
    const std::optional<Place> found = find(halves[0], unseen, depth + 1, budget);
    return found ? found : find(halves[1], unseen, depth + 1, budget);
  }

  /// Whether the term acts there, and would differ if its part had the value that is seen.
  bool matters(const Place& place, double seen) {
    if (!term_.on_edge && inside_.at(place) == 0) return false;
    const Expression without = replace(term_.formula, [&](const Expression& e) {
      return e == expression_ ? model::make_number(seen) : nullptr;
    });
    return std::abs(whole_.at(place) - Formula(without, equations_, time_).at(place)) >
           whole_floor_;
  }

  [[nodiscard]] bool is_on_grid(const Place& place, int axis) const {
    return place[axis] > grid_.axes[axis].from && place[axis] < grid_.axes[axis].to;
  }

  /// Moves to the feature's top. False for a pole, which has none and which every grid feels.
  bool climb(Place& place, const Index& cell, double sign) {
    constexpr int halvings = 40;
    const double first = sign * part_.at(place);
    double top = first;
    double halfway = first;
    for (int halving = 1; halving <= halvings; ++halving) {
      for (const int axis : axes_) {
        for (const double way : {1, 1, -1, -1}) {
          Place next = place;
          next[axis] += way * std::ldexp(grid_.axes[axis].width(cell[axis]), -halving);
          const double value = sign * part_.at(next);
          if (!is_on_grid(next, axis) || !(value > top)) continue;
          top = value;
          place = next;
        }
      }
      if (halving == 5 * halvings / 8) halfway = top;
    }
    return top - halfway <= 0.1 * (halfway - first) + 1e-3 * std::abs(halfway);
  }

  /// Whether the centres show it there, and at a neighbour along each axis.
  bool is_thick(const Index& cell, const Beyond& body) {
    const auto shows = [&](int axis, int step) {
      Index other = cell;
      other[axis] += step;
      return other[axis] >= 0 && other[axis] < cells_.end[axis] &&
             body.holds(part_.at(centre(other)));
    };
    return shows(0, 0) &&
           std::ranges::all_of(axes_, [&](int axis) { return shows(axis, -1) || shows(axis, 1); });
  }

  /// Whether it is only the tip of something that the grid sees. Any grid misses that of a wedge,
  /// and about the root of its cells along the cusp where a circle touches a line.
  bool is_tip(const Index& start, const Beyond& body) {
    if (axes_.size() == 1) return false;
    std::int64_t longest = 0;
    for (const int axis : axes_) longest = std::max(longest, cells_.end[axis]);
    const double reach = 2 + 1.5 * std::sqrt(static_cast<double>(longest));
    std::set<Index> met{start};
    std::vector<Index> front{start};
    for (int steps = 0; steps < reach; ++steps) {
      std::vector<Index> next;
      for (const Index& cell : front) {
        if (is_thick(cell, body)) return true;
        for_cells(around(cell), [&](const Index& other) {
          if (!met.insert(other).second) return;
          const Corners box = corners_of(box_of_cell(other));
          if (body.may_hold(part_.across(box[0], box[1]))) next.push_back(other);
        });
      }
      front = std::move(next);
    }
    return false;
  }

  /// How far the feature goes on from a place, up to `most`, which has a sign.
  double extent_from(const Place& place, int axis, double most, const Beyond& body) {
    double share = 1e-7;
    for (Place next = place; share < 1; share *= 1.1) {
      next[axis] = place[axis] + share * most;
      if (!is_on_grid(next, axis) || !body.holds(part_.at(next))) break;
    }
    return share * most;
  }

  MissedFeature describe(const Place& place, const Index& cell, const Beyond& body) {
    MissedFeature feature{.probe = term_.probe};
    std::vector<std::string> where;
    double narrowest = HUGE_VAL;
    for (int axis = 0; axis < grid_.dimensions; ++axis) {
      if (!whole_.reads(axis) && axis != term_.wall_axis) continue;
      double middle = place[axis];
      if (axis != term_.wall_axis && part_.reads(axis)) {
        const double width = grid_.axes[axis].width(cell[axis]);
        const double up = extent_from(place, axis, width, body);
        const double down = extent_from(place, axis, -width, body);
        feature.refinement = std::max(feature.refinement, width / (up - down));
        narrowest = std::min(narrowest, up - down);
        const double digit = std::pow(10, std::floor(std::log10(up - down)));
        middle = digit * std::round((middle + (up + down) / 2) / digit) + 0.0;
      }
      where.push_back(fmt::format("{} = {:.9g}", axis_names[axis], middle));
    }
    if (holds(term_.formula, Kind::time)) where.push_back(fmt::format("t = {:.3g}", time_));
    const int line = term_.written->position.line;
    feature.text = fmt::format(
        "`{}`{} has a feature about {:.1g} wide at {}",
        model::Printer(equations_, model::Printer::Style::brief).print(term_.written),
        line > 0 ? fmt::format(" (line {})", line) : "", narrowest, fmt::join(where, ", "));
    return feature;
  }

  const model::Equations& equations_;
  const Grid& grid_;
  const Term& term_;
  Expression expression_;  ///< of the part
  double time_;
  Formula whole_;
  Formula part_;
  Formula inside_;
  Box cells_;              ///< one along each axis that makes no difference
  std::vector<int> axes_;  ///< along which the part varies
  double floor_ = 0;
  double whole_floor_ = 0;
};

std::vector<double> times_to_search(const Term& term, double start, double end) {
  if (term.when == Term::When::end) return {end};
  if (term.when == Term::When::start || !holds(term.formula, Kind::time)) return {start};
  std::vector<double> times;
  for (const double share : {0.0371, 0.2713, 0.5279, 0.7639, 1.0}) {
    times.push_back(std::lerp(start, end, share));
  }
  return times;
}

std::optional<MissedFeature> missed_in(const model::Model& model, const Term& term,
                                       const Grid& grid, double end) {
  for (const Expression& part : parts_to_search(term)) {
    for (const double time : times_to_search(term, model.time.start, end)) {
      if (auto found = FeatureSearch(model.equations, grid, term, part, time).run()) return found;
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<MissedFeature> missed_features(const model::Model& model,
                                           const std::vector<Term>& terms, const Grid& grid,
                                           double end) {
  std::vector<MissedFeature> features;
  for (const Term& term : terms) {
    if (!features.empty() && features.back().probe == term.probe) continue;
    const std::optional<MissedFeature> found = missed_in(model, term, grid, end);
    if (found && term.probe < 0) return {*found};
    if (found) features.push_back(*found);
  }
  return features;
}

}  // namespace frkc::detail::converge
