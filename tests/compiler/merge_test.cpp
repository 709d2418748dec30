// Multiplying out a stage's weights, and which fields may have it.
#include "compiler/formulas.hpp"
#include "lower/conservation.hpp"
#include "lower/lower.hpp"

namespace frkc::detail::ir {
namespace {

class Merging : public Formulas1D {
 protected:
  Value spread(Value value) { return 40 * (beside(value, -1) + beside(value, 1) - 2 * value); }
  static long operations(const lower::Formulas& rates, const std::vector<bool>& merged) {
    const std::vector<Table> tables;
    const lower::Kernel kernel = lower::lower(rates, lower::StageForm{.merged = merged}, tables);
    return std::ranges::count_if(kernel.code[0].programs[0], [](const lower::Instruction& step) {
      return step.fuses() || step.code == lower::Code::function;
    });
  }
  Value w = input(graph, 2);
};

TEST_F(Merging, KeepsTheValueOfAnyStage) {
  std::mt19937 random(2);
  for (int round = 0; round < 300; ++round) {
    const lower::Formulas rates{spread(u) + random_formula(random, 4) + t,
                                random_formula(random, 5)};
    const lower::Formulas plain = lower::add_stage_update(rates, {.anchored = round % 2 == 0});
    const lower::Formulas merged = lower::merge_linear_terms(plain, {true, true});
    for (int field = 0; field < 2; ++field) {
      EXPECT_NEAR(evaluate(merged[field], wavy), evaluate(plain[field], wavy), 1e-12);
    }
  }
}

TEST_F(Merging, LeavesOneProductForEachDistinctWeight) {
  // One sum of neighbours, and products for it, the cell and its older value.
  const lower::Formulas rates{spread(u) + (1 - 3 * u)};
  EXPECT_EQ(operations(rates, {true}), 4);
  EXPECT_GE(operations(rates, {false}), 7);
}

TEST_F(Merging, TakesOutAFieldWhereThatSavesAProduct) {
  // The sum of neighbours and its product, the older value's, and u*(a + b*u).
  EXPECT_EQ(operations({spread(u) + (3 * u - 2 * (u * u))}, {true}), 5);
  // Two sums. u*v is shared, and u is taken out of both fields: 1 + 4 + 5 products.
  const Value reaction = u * u * v;
  EXPECT_EQ(
      operations({spread(u) + (1 - 4 * u + reaction), spread(v) + 3 * u - reaction}, {true, true}),
      12);
}

TEST_F(Merging, KeepsAProductThatTheFieldsShare) {
  const Value reaction = (u * v) * (w * w);
  const lower::Formulas rates{reaction - u, 2 * reaction - v, 3 * reaction - w};
  // Three products for the reaction, and three for each field.
  EXPECT_EQ(operations(rates, {true, true, true}), 12);
}

TEST_F(Merging, DoesNotFollowEveryPathThroughAPower) {
  Value power = v;
  for (int squaring = 0; squaring < 60; ++squaring) power = power * power;
  EXPECT_EQ(operations({power - u}, {true}), 60 + 3);
}

TEST_F(Merging, LeavesADifferenceOfAnotherFieldAsItIsWritten) {
  const lower::Formulas stage = lower::add_stage_update({1e9 * (v - number(300)) - u}, {});
  const State at_rest = [](int field, int /*cell*/) { return field == 1 ? 300 : 0; };
  EXPECT_EQ(evaluate(lower::merge_linear_terms(stage, {true})[0], at_rest), 0);
}

TEST_F(Merging, FindsTheFieldsOfAKeptTotal) {
  using Kept = std::vector<bool>;
  EXPECT_EQ(lower::conserved_fields({spread(u)}), Kept{true});
  EXPECT_EQ(lower::conserved_fields({spread(u) - 1e-12 * u}), Kept{false});
  // The same reaction, written in two ways and with two capacities.
  EXPECT_EQ(lower::conserved_fields(
                {spread(u) - 0.3 * u * v + v, 1e-9 * (v * (0.3 * u - number(1))), u - w}),
            (Kept{true, true, false}));
  const Value place = u.with(graph.leaf(Op::cell_number, 0));
  EXPECT_EQ(lower::conserved_fields({(v - u) / place, u - v}), (Kept{true, true}));
  // The Brusselator.
  EXPECT_EQ(
      lower::conserved_fields({spread(u) + (1 - 4 * u) + u * u * v, spread(v) + 3 * u - u * u * v}),
      (Kept{false, false}));
}

}  // namespace
}  // namespace frkc::detail::ir
