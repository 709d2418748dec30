// How fast a rate spreads and carries its own field, and the warnings that follow from that.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "model/analysis.hpp"
#include "model/sections.hpp"

namespace frkc::detail::model {
namespace {

constexpr Kinds transport_kinds = kinds(Kind::central_flux, Kind::upwind_flux);

/// The factor with which a rate holds some terms. `of_term` gives that of one operator or flux,
/// or null for none. What stands inside a nonlinear function is left out.
Expression coefficient_in(const Expression& rate, const Rewrite& of_term) {
  std::unordered_map<Expression, Expression> done;
  const Rewrite walk = [&](const Expression& e) -> Expression {
    if (!holds(e, operator_kinds)) return nullptr;
    if (const auto found = done.find(e); found != done.end()) return found->second;
    const Expression& a = e->operands.front();
    const Expression& b = e->operands.back();
    Expression sum;
    if (e->kind == Kind::divergence) {
      for (const Expression& flux : e->operands) sum = plus(sum, of_term(flux));
    }
    if (is(e, operator_kinds) && e->kind != Kind::divergence) sum = of_term(e);
    if (is(e, Function::negate)) sum = negated(walk(a));
    if (is(e, Function::add)) sum = plus(walk(a), walk(b));
    if (is(e, Function::subtract)) sum = plus(walk(a), negated(walk(b)));
    if (is(e, Function::multiply)) sum = plus(times(walk(a), b), times(a, walk(b)));
    if (is(e, Function::divide)) sum = over(walk(a), b);
    if (is(e, Function::select) && (walk(e->operands[1]) || walk(b))) {
      sum = make_function(Function::select, {a, or_zero(walk(e->operands[1])), or_zero(walk(b))});
    }
    return done[e] = sum;
  };
  return walk(rate);
}

/// de/du of a pointwise expression, by a difference quotient; null if it does not hold the field.
Expression sensitivity(const Expression& e, int field) {
  if (e->kind == Kind::field) return e->index == field ? make_number(1) : nullptr;
  const Expression u = make({.kind = Kind::field, .index = field});
  const Expression step =
      plus(times(make_number(1e-6), make_function(Function::abs, {u})), make_number(1e-12));
  const Expression moved = replace(e, [&](const Expression& node) {
    return node->kind == Kind::field && node->index == field ? plus(u, step) : nullptr;
  });
  return moved == e ? nullptr : over(plus(moved, negated(e)), step);
}

Expression diffusivity(const Equations& equations, int field, int axis) {
  return coefficient_in(equations.fields[field].rate, [&](const Expression& term) -> Expression {
    const std::vector<Expression>& operands = term->operands;
    Expression factor;
    if (term->kind == Kind::laplace ||
        (term->kind == Kind::second_derivative && term->index == axis)) {
      factor = make_number(1);
    }
    if (term->kind == Kind::diffusive_flux) factor = operands[1];
    if (term->kind == Kind::harmonic_flux) factor = times(operands[1], operands[2]);
    if (term->kind == Kind::tensor_flux)
      factor = operands[1 + axis * (equations.grid.dimensions + 1)];
    return factor ? times(factor, sensitivity(operands[0], field)) : nullptr;
  });
}

/// That of the first derivatives and fluxes whose kind is in `counted`.
Expression velocity(const Equations& equations, int field, int axis, Kinds counted) {
  return coefficient_in(equations.fields[field].rate, [&](const Expression& term) -> Expression {
    if (!is(term, counted) || (term->kind == Kind::first_derivative && term->index != axis))
      return nullptr;
    const Expression factor = is(term, transport_kinds) ? term->operands[1 + axis] : make_number(1);
    return is_number(factor, 0) ? nullptr : times(factor, sensitivity(term->operands[0], field));
  });
}

/// Whether a rate has derivatives above the second, which may damp what the lower ones amplify.
bool has_higher_order(const Expression& rate) {
  bool found = false;
  visit({rate}, [&](const Expression& e) {
    if (!is(e,
            operator_kinds | kinds(Kind::diffusive_flux, Kind::harmonic_flux, Kind::tensor_flux)))
      return;
    if (e->kind == Kind::divergence) return;
    visit({e->operands[0]}, [&](const Expression& inner) {
      found = found || (inner->kind == Kind::array && holds(inner, Kind::field));
    });
  });
  return found;
}

bool differentiates_other_fields(const Expression& rate, int field) {
  std::vector<Expression> operators;
  visit({rate}, [&](const Expression& e) {
    if (is(e, operator_kinds)) operators.push_back(e);
  });
  bool found = false;
  visit(operators, [&](const Expression& e) {
    found = found || (e->kind == Kind::field && e->index != field);
  });
  return found;
}

void warn_of_negative_diffusion(Draft& draft, int index) {
  const Equations& equations = draft.model.equations;
  const Field& field = equations.fields[index];
  for (int axis = 0; axis < equations.grid.dimensions; ++axis) {
    const Expression spread = diffusivity(equations, index, axis);
    if (!spread || spread->kind != Kind::number || !(spread->number < 0)) continue;
    if (has_higher_order(field.rate) || differentiates_other_fields(field.rate, index)) return;
    draft.warn(first_of(field.rate, operator_kinds)->position,
               fmt::format("{} has negative diffusion ({}), so the model is ill-posed: the finest "
                           "ripples grow fastest, and it blows up",
                           in_quotes(field.name), spread->number));
    return;
  }
}

/// The largest size of `e` at some points of a wall, or of the whole grid if `axis` is -1. It is
/// 1 unless `e` depends on the coordinates alone.
double sampled_size(const Grid& grid, const Expression& e, int axis, int side) {
  if (holds(e, ~kinds(Kind::number, Kind::function, Kind::coordinate))) return 1;
  double largest = 0;
  for (int sample = 1; sample <= 8; ++sample) {
    const Expression value = replace(e, [&](const Expression& node) -> Expression {
      if (node->kind != Kind::coordinate) return nullptr;
      const Axis& extent = grid.axes[node->index];
      const double share =
          node->index == axis ? side : std::fmod(sample * std::sqrt(node->index + 1.7), 1.0);
      return make_number(extent.from + share * (extent.to - extent.from));
    });
    largest = std::max(largest, std::abs(value->number));
  }
  return largest;
}

/// Whether a flux has a part across a wall at which its operand has no normal derivative.
bool crosses_wall(const Grid& grid, const Expression& flux, int axis, int side) {
  const auto acts = [&](const Expression& factor) {
    return sampled_size(grid, factor, axis, side) > 1e-12 * sampled_size(grid, factor, -1, 0);
  };
  if (is(flux, transport_kinds)) return acts(flux->operands[1 + axis]);
  for (int along = 0; along < grid.dimensions; ++along) {
    if (along != axis && acts(flux->operands[1 + axis * grid.dimensions + along])) return true;
  }
  return false;
}

void warn_of_open_walls(Draft& draft, const Field& field, const StatedBoundary& walls) {
  bool warned = false;
  visit({field.rate}, [&](const Expression& flux) {
    if (warned || !is(flux, transport_kinds | kinds(Kind::tensor_flux))) return;
    std::vector<std::string> open;
    for (int axis = 0; axis < 3; ++axis) {
      for (int side = 0; side < 2; ++side) {
        if (walls.unstated[axis][side] && crosses_wall(draft.grid(), flux, axis, side)) {
          open.push_back(keys::side(axis, side));
        }
      }
    }
    warned = !open.empty();
    if (!warned) return;
    draft.warn(flux->position,
               fmt::format("this flux carries {} across {}, where no condition is stated; write "
                           "flux = 0 to close a wall, or derivative = 0 to leave it as it is",
                           in_quotes(field.name), fmt::join(open, ", ")));
  });
}

}  // namespace

void review_rate(Draft& draft, int field, const StatedBoundary& walls) {
  warn_of_negative_diffusion(draft, field);
  warn_of_open_walls(draft, draft.model.equations.fields[field], walls);
}

std::vector<PecletProbe> peclet_probes(const Model& model) {
  constexpr Kinds central = kinds(Kind::first_derivative, Kind::central_flux);
  constexpr Kinds carrying = central | transport_kinds;
  const Equations& equations = model.equations;
  const auto size = [](const Expression& e) { return make_function(Function::abs, {or_zero(e)}); };
  std::vector<PecletProbe> probes;
  for (int field = 0; field < std::ssize(equations.fields); ++field) {
    const Expression& rate = equations.fields[field].rate;
    if (!holds(rate, carrying) || has_higher_order(rate)) continue;
    PecletProbe probe{
        .field = field, .upwind = true, .position = first_of(rate, carrying)->position};
    Expression largest;
    for (int axis = 0; axis < equations.grid.dimensions; ++axis) {
      const Expression speed = velocity(equations, field, axis, carrying);
      if (!speed) continue;
      if (velocity(equations, field, axis, central)) probe.upwind = false;
      const Expression ratio =
          over(times(size(speed), make_number(equations.grid.axes[axis].spacing())),
               size(diffusivity(equations, field, axis)));
      const Expression number = make_function(Function::select, {speed, ratio, make_number(0)});
      largest = largest ? make_function(Function::max, {largest, number}) : number;
    }
    if (!largest) continue;
    probe.value = make({.kind = Kind::maximum, .operands = {largest}, .position = probe.position});
    probes.push_back(probe);
  }
  return probes;
}

std::string peclet_warning(const Model& model, const PecletProbe& probe, double number) {
  // Above 2, central differences lose monotonicity and their eigenvalues leave the real axis.
  constexpr double diffusion_dominates = 2;
  if (!(number > diffusion_dominates)) return {};
  const std::string name = in_quotes(model.equations.fields[probe.field].name);
  const std::string finding =
      std::isinf(number)
          ? fmt::format(
                "{} is carried where it does not diffuse (the cell Peclet number is infinite)",
                name)
          : fmt::format("the cell Peclet number of {} reaches {:.3g}, above 2", name, number);
  return located(
      model.source, probe.position,
      fmt::format(
          "{}: transport dominates, and these methods, which are built for "
          "diffusion, will take short steps. {}",
          finding,
          probe.upwind
              ? "upwind() also smears fronts; refine the grid, or use a solver for advection"
              : "Central differences will also ripple; refine the grid, or use upwind()"));
}

}  // namespace frkc::detail::model
