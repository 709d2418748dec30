// The passes that shape a kernel's loops. tests/engine holds their results to the interpreter's.
#include "compiler/formulas.hpp"
#include "lower/lower.hpp"

namespace frkc::detail::ir {
namespace {

class Shape : public testing::Test {
 protected:
  Value at(Value value, int dx, int dy) { return value.with(graph.at(value.id, {dx, dy, 0})); }
  /// div(k grad u), less constant factors.
  Value conduction(Value k) {
    const auto flux = [&](int x, int y, int dx, int dy) {
      return (at(k, x, y) + at(k, x + dx, y + dy)) * (at(u, x + dx, y + dy) - at(u, x, y));
    };
    return (flux(0, 0, 1, 0) - flux(-1, 0, 1, 0)) + (flux(0, 0, 0, 1) - flux(0, -1, 0, 1));
  }
  lower::Kernel stage(const lower::Formulas& rates, lower::Processor processor = {32}) {
    return lower::lower(rates, lower::StageForm{}, tables, processor);
  }
  static long count(const lower::Program& program, Function function) {
    return std::ranges::count_if(program,
                                 [=](const lower::Instruction& step) { return step.is(function); });
  }

  Graph graph{2};
  Value u = input(graph, 0);
  std::vector<Table> tables;
};

TEST_F(Shape, ABandComputesEachOfItsFacesOnce) {
  const lower::Kernel kernel = stage({conduction(call(Function::log, u))});
  EXPECT_EQ(kernel.layout.bands.height, 1) << "a call gains nothing from a band";

  const lower::Kernel banded = stage({conduction(u)});
  ASSERT_EQ(banded.layout.bands.height, 4);
  // Four rows have five faces across y, and each brings one new face across x.
  EXPECT_EQ(count(banded.code[0].bands.at(kernel::Walls::none).body, Function::multiply), 5 + 4);
  EXPECT_EQ(count(banded.code[0].programs[0], Function::multiply), 4);
}

TEST_F(Shape, FewerRegistersGiveLowerBands) {
  const Value long_rate = conduction(u) + call(Function::sqrt, conduction(u) * u) * u * (1 - u) *
                                              (2 - u) * (3 - u) * (4 - u);
  EXPECT_LT(stage({long_rate}, {16}).layout.bands.height, stage({long_rate}).layout.bands.height);
}

TEST_F(Shape, SeveralFieldsGetHighBandsOnlyWhereRowsStream) {
  const Value v = input(graph, 1);
  const lower::Formulas rates{at(u, 0, 1) * v, at(v, 0, -1) * u};
  EXPECT_EQ(stage(rates).layout.bands.height, 2);
  EXPECT_EQ(stage(rates, {.streams_rows = true}).layout.bands.height, 4);
}

TEST_F(Shape, OnlyACheapPointwiseOperandIsDoneByTheStageBefore) {
  const auto done_ahead = [&](Value k) {
    return stage({conduction(k)}).layout.phases.at(0).done_ahead;
  };
  EXPECT_TRUE(done_ahead(u * call(Function::sqrt, u)));
  EXPECT_FALSE(done_ahead(call(Function::log, u)));
  EXPECT_FALSE(done_ahead(u * at(u, 1, 0)));
  EXPECT_FALSE(done_ahead(u * parameter(graph, stage_time)));
}

TEST_F(Shape, TheLongestChainStartsFirstAndOtherWorkFillsItsWait) {
  const Value quick = at(u, 1, 0) * at(u, -1, 0);
  const lower::Kernel kernel = stage({quick + call(Function::sqrt, u)});
  const lower::Program& body = kernel.code[0].single->body;
  std::vector<lower::Instruction> operations;
  std::ranges::copy_if(body, std::back_inserter(operations),
                       [](const auto& step) { return step.operands[0] >= 0; });
  EXPECT_TRUE(operations.at(0).is(Function::sqrt));
  EXPECT_TRUE(operations.at(1).is(Function::subtract)) << "the older value less the current";
}

TEST_F(Shape, TheExponentialsOfABandStandTogether) {
  const lower::Kernel kernel = stage({at(u, 0, 1) + call(Function::exp, 1 / u)});
  const lower::Program& body = kernel.code[0].bands.at(kernel::Walls::none).body;
  const auto first =
      std::ranges::find_if(body, [](const auto& step) { return step.is(Function::exp); });
  ASSERT_GE(body.end() - first, 4);
  EXPECT_EQ(count({first, first + 4}, Function::exp), 4);
}

}  // namespace
}  // namespace frkc::detail::ir
