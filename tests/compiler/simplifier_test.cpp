// The simplifier, and the passes from formulas to formulas.
#include <complex>

#include "compiler/formulas.hpp"
#include "ir/complex.hpp"
#include "lower/passes.hpp"

namespace frkc::detail::ir {
namespace {

using Simplifier = Formulas1D;

TEST_F(Simplifier, FoldsConstantsAndDropsNeutralOperands) {
  EXPECT_TRUE(call(Function::sqrt, number(9) + number(7)).is(4));
  for (const Value same :
       {u + number(0), 0 + u, u - number(0), 1 * u, u / number(1),
        call(Function::power, u, number(1)), select(number(2), u, v), select(v, u, u)}) {
    EXPECT_EQ(same.id, u.id);
  }
  EXPECT_EQ((u * number(3)).id, (3 * u).id);
  EXPECT_EQ(text(0 - u), "-u");
}

TEST_F(Simplifier, KeepsTheNaNOfAModelsOwnProductWithZero) {
  const Value product = call(Function::multiply, number(0), call(Function::sqrt, -u));
  EXPECT_TRUE(std::isnan(evaluate(product, wavy)));
}

TEST_F(Simplifier, TurnsSmallPowersIntoProducts) {
  for (const double exponent : {-3.5, -1.0, 0.0, 0.5, 2.0, 2.5, 7.0, 32.0}) {
    const Value power = call(Function::power, u, number(exponent));
    EXPECT_NEAR(evaluate(power, wavy) / std::pow(wavy(0, 0), exponent), 1, 1e-14);
    for (const Id id : graph.reachable({power.id})) EXPECT_FALSE(graph[id].is(Function::power));
  }
  EXPECT_EQ(text(call(Function::power, u, number(1.7))), "u^1.7");
}

TEST_F(Simplifier, DividesTheTimeAsItIsWritten) {
  EXPECT_EQ(text(u / number(4)), "0.25*u");
  EXPECT_EQ(text(t / number(4)), "t/4");
}

using Passes = Formulas1D;

TEST_F(Passes, ConstantFactorsMoveOutwards) {
  const auto hoisted = [](Value value) { return text(lower::hoist_constant_factors({value})[0]); };
  EXPECT_EQ(hoisted((2 * u) * (3 * v)), "6*(u*v)");
  EXPECT_EQ(hoisted(5 * (2 * u - -2 * v)), "10*(u + v)");
  EXPECT_EQ(hoisted(u + -v), "u - v");
  EXPECT_EQ(hoisted(2 * (3 * t)), "2*(3*t)");
  EXPECT_EQ(hoisted(1e200 * (1e200 * u)), "1e+200*(1e+200*u)");
}

TEST_F(Passes, AFluxTakesItsConstantIntoItsCoefficient) {
  const Value k = call(Function::cos, Value{&graph, graph.leaf(Op::cell_number)});
  const Value high = 6 * (k * (beside(u, 1) - u)) + 2 * v;
  const Value low = 6 * (beside(k, -1) * (u - beside(u, -1))) + 2 * beside(v, -1);
  const Value hoisted = lower::hoist_constant_factors({high - low})[0];
  EXPECT_NEAR(evaluate(hoisted, wavy, 3), evaluate(high - low, wavy, 3), 1e-14);
  // Two fluxes, the factor of both, and one array for both.
  const auto is_product = [this](Id id) { return graph[id].is(Function::multiply); };
  EXPECT_EQ(std::ranges::count_if(graph.reachable({hoisted.id}), is_product), 2 + 1 + 1);
}

TEST_F(Passes, HoistingKeepsTheValueOfRandomFormulas) {
  std::mt19937 random(1);
  for (int round = 0; round < 500; ++round) {
    const Value formula = random_formula(random, 5);
    EXPECT_NEAR(evaluate(lower::hoist_constant_factors({formula})[0], wavy),
                evaluate(formula, wavy), 1e-12)
        << text(formula);
  }
}

TEST_F(Passes, AStageIsTheRecurrence) {
  // evaluate() gives parameter i the value 0.1 (1 + i), and the roles ten components each.
  const double expected = wavy(0, 0) + 0.6 * (wavy(10, 0) - wavy(0, 0)) +
                          0.4 * std::pow(wavy(0, 0), 2) + 0.7 * (wavy(20, 0) - wavy(0, 0)) +
                          0.8 * wavy(30, 0);
  EXPECT_NEAR(evaluate(lower::add_stage_update({u * u}, {.anchored = true})[0], wavy), expected,
              1e-15);
}

TEST_F(Passes, ComplexFunctionsAreThoseOfTheLibrary) {
  using Z = std::complex<double>;
  const std::pair<Function, Z (*)(Z)> rows[] = {
      {Function::asinh, [](Z z) { return std::asinh(z); }},
      {Function::acosh, [](Z z) { return std::acosh(z); }},
      {Function::atanh, [](Z z) { return std::atanh(z); }},
      {Function::expm1, [](Z z) { return 2.0 * std::exp(z / 2.0) * std::sinh(z / 2.0); }},
      {Function::log1p, [](Z z) { return 2.0 * std::atanh(z / (2.0 + z)); }}};
  for (const auto& [function, right] : rows) {
    const Complex found = continued({call(function, u)}, 1)[0];
    for (const Z z : {Z(0.3, 0.2), Z(-0.9, -0.01), Z(1e-12, -3e-13), Z(40, 1), Z(-40, 0.5)}) {
      const State state = [z](int part, int /*cell*/) { return part == 0 ? z.real() : z.imag(); };
      const Z value(evaluate(found.re, state), evaluate(found.im, state));
      EXPECT_LT(std::abs(value - right(z)), 1e-13 * std::abs(right(z)))
          << traits_of(function).name << z;
    }
  }
}

TEST_F(Passes, AComplexStageIsAnEulerStep) {
  const lower::Formulas next = lower::add_stage_update(
      lower::continue_to_complex({call(Function::tanh, u * t)}), {.complex = true});
  const std::complex z(wavy(0, 0), wavy(1, 0));
  const auto expected = z + std::complex(0.4, 0.5) * std::tanh(z * std::complex(0.1, 0.2));
  EXPECT_NEAR(evaluate(next[0], wavy), expected.real(), 1e-15);
  EXPECT_NEAR(evaluate(next[1], wavy), expected.imag(), 1e-15);
}

}  // namespace
}  // namespace frkc::detail::ir
