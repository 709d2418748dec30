// What a rate's walls and signs make of its divergences.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "model/sections.hpp"

namespace frkc::detail::model {
namespace {

constexpr Kinds conservative_kinds = kinds(Kind::divergence, Kind::laplace);

bool is_product(const Expression& e) {
  return is(e, Function::multiply) || is(e, Function::divide) || is(e, Function::negate);
}

/// Outside any operator, a helper with an operator and no boundary is its expression. Written
/// out, its divergences meet the field's walls like the rate's own.
class HelperInliner {
 public:
  explicit HelperInliner(Draft& draft) : draft_(draft) {}

  Expression operator()(const Expression& e) {
    if (!holds(e, Kind::array) || is(e, operator_kinds)) return e;
    if (const auto found = done_.find(e); found != done_.end()) return found->second;
    if (e->kind != Kind::array) return done_[e] = map_operands(e, std::ref(*this));
    const bool plain = draft_.default_ghosts.contains(e->index) && holds(e, Kind::field);
    return done_[e] = plain ? (*this)(draft_.model.equations.arrays[e->index].value) : e;
  }

 private:
  Draft& draft_;
  std::unordered_map<Expression, Expression> done_;
};

/// Rewrites each divergence and Laplacian, knowing the sign with which it enters the rate. A
/// factor that varies counts as positive, apart from the signs written in it.
class SignedRewriter {
 public:
  using Change = std::function<Expression(const Expression&, int sign)>;
  explicit SignedRewriter(Change change) : change_(std::move(change)) {}

  Expression rewrite(const Expression& e, int sign) {
    if (!holds(e, conservative_kinds)) return e;
    if (const auto found = done_.find({e, sign}); found != done_.end()) return found->second;
    if (is(e, conservative_kinds)) return done_[{e, sign}] = change_(e, sign);
    int index = 0;
    return done_[{e, sign}] = map_operands(e, [&](const Expression& operand) {
             return rewrite(operand, sign * sign_on_operand(e, index++));
           });
  }

 private:
  int sign_on_operand(const Expression& e, int index) {
    if (is(e, Function::negate) || (is(e, Function::subtract) && index == 1)) return -1;
    return is_product(e) ? written_sign(e->operands[1 - index]) : 1;
  }

  int written_sign(const Expression& e) {
    if (e->kind == Kind::number) return e->number < 0 ? -1 : 1;
    if (!is_product(e)) return 1;
    if (const auto found = signs_.find(e); found != signs_.end()) return found->second;
    return signs_[e] = sign_on_operand(e, 0) * written_sign(e->operands[0]);
  }

  Change change_;
  std::map<std::pair<Expression, int>, Expression> done_;
  std::unordered_map<Expression, int> signs_;
};

/// In u' = div(v u), u moves along -v.
Expression oriented(const Expression& divergence, int sign) {
  return map_operands(divergence, [&](const Expression& flux) {
    if (flux->kind != Kind::upwind_flux) return flux;
    Node node = *flux;
    node.number = -sign;
    return make(std::move(node));
  });
}

Expression as_divergence(const Expression& laplacian, const Expression& coefficient) {
  const Position position = laplacian->position;
  const Expression flux = make({.kind = Kind::diffusive_flux,
                                .operands = {laplacian->operands[0], coefficient},
                                .position = position});
  return make({.kind = Kind::divergence, .operands = {flux}, .position = position});
}

/// Whether exactly one path leads from `e` to a divergence or a Laplacian.
bool has_single_divergence(Expression e) {
  const auto leads = [](const Expression& operand) { return holds(operand, conservative_kinds); };
  while (!is(e, conservative_kinds)) {
    if (std::count_if(e->operands.begin(), e->operands.end(), leads) != 1) return false;
    e = *std::find_if(e->operands.begin(), e->operands.end(), leads);
  }
  return true;
}

/// D, if `e` is the product D*laplace(...); else null.
Expression laplacian_factor(const Expression& e) {
  if (e->kind == Kind::laplace) return make_number(1);
  if (!is_product(e)) return nullptr;
  const Expression& first = e->operands.front();
  const Expression& last = e->operands.back();
  if (is(e, Function::negate)) return negated(laplacian_factor(first));
  if (is(e, Function::divide)) return over(laplacian_factor(first), last);
  return holds(first, Kind::laplace) ? times(laplacian_factor(first), last)
                                     : times(first, laplacian_factor(last));
}

Expression with_laplacian_as_divergence(const Draft& draft, const Expression& rate) {
  return replace(rate, [&](const Expression& e) -> Expression {
    if (!holds(e, Kind::laplace)) return e;
    const Expression factor = laplacian_factor(e);
    if (!factor) return nullptr;
    const Expression laplacian = first_of(e, kinds(Kind::laplace));
    if (holds(factor, local_kinds)) {
      draft.fail(laplacian->position,
                 "a flux wall reads D*laplace(u) as div(D*grad(u)), which is another equation when "
                 "D varies from cell to cell, as here; write the div() that you mean");
    }
    return as_divergence(laplacian, factor);
  });
}

void attach_flux_walls(const Draft& draft, Field& field) {
  int flux_sign = 1;
  field.rate = SignedRewriter([&](const Expression& divergence, int sign) {
                 flux_sign = sign;
                 return field.flux_divergence = oriented(divergence, sign);
               }).rewrite(with_laplacian_as_divergence(draft, field.rate), 1);
  if (flux_sign > 0) return;
  // The engine sets -F.n, which is the inward flux of a rate -div(F).
  const auto reverse = [](Wall& wall) {
    if (wall.type == Wall::Type::flux) wall.data = negated(wall.data);
  };
  for (auto& axis : field.boundary.sides) std::for_each(axis.begin(), axis.end(), reverse);
  reverse(field.boundary.mask);
}

/// An axis, out of those from `first` to `last`, along which a difference meets a wall; else -1.
int walled_axis(const Grid& grid, int first, int last) {
  for (int axis = first; axis <= last; ++axis) {
    if (!grid.axes[axis].periodic || grid.mask) return axis;
  }
  return -1;
}

void refuse_leaking_derivative(const Draft& draft, const Expression& derivative) {
  const Grid& grid = draft.grid();
  const int axis = derivative->kind == Kind::first_derivative
                       ? walled_axis(grid, derivative->index, derivative->index)
                       : walled_axis(grid, 0, grid.dimensions - 1);
  if (axis < 0 || !holds(derivative, Kind::array)) return;
  visit(derivative->operands, [&](const Expression& e) {
    if (e->kind != Kind::array || !draft.default_ghosts.contains(e->index)) return;
    draft.fail(
        derivative->position,
        fmt::format("a first derivative of {} needs its value beyond the walls along {}, and "
                    "a guess would leak mass; write div(k*grad(u)), or use a helper that "
                    "states its boundary",
                    in_quotes(draft.model.equations.arrays[e->index].name), keys::axes[axis]));
  });
}

void check_operands(const Draft& draft, const Expression& rate) {
  const Equations& equations = draft.model.equations;
  const auto check = [&](const Expression& e) {
    if (is(e, kinds(Kind::first_derivative, Kind::gradient_product))) {
      refuse_leaking_derivative(draft, e);
    }
    if (e->kind != Kind::array || !holds(e, Kind::field)) return;
    if (const Expression flux =
            first_of(equations.arrays[e->index].value, kinds(Kind::upwind_flux))) {
      draft.fail(
          flux->position,
          "upwind() takes its direction from the sign of its div() in the rate, so that div() "
          "cannot stand inside another operator, or in a helper with a boundary");
    }
  };
  visit({rate}, check, &equations);
}

}  // namespace

void finish_rate(Draft& draft, Field& field, const StatedBoundary& walls) {
  field.rate = draft.counted(HelperInliner(draft)(field.rate));
  check_operands(draft, field.rate);
  const bool has_any = holds(field.rate, conservative_kinds);
  if (walls.flux ? !has_single_divergence(field.rate) : walls.closed && !has_any) {
    draft.fail(
        walls.flux.value_or(walls.closed.value_or(Position{})),
        fmt::format("a flux wall needs a single div(...) or D*laplace(...) in the rate of {}, "
                    "which has {}",
                    in_quotes(field.name), has_any ? "several; join them in one div()" : "none"));
  }
  if (walls.flux) {
    attach_flux_walls(draft, field);
    return;
  }
  field.rate = SignedRewriter(oriented).rewrite(field.rate, 1);
}

}  // namespace frkc::detail::model
