#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <frkc/model.hpp>
#include <future>

namespace {

using Ending = frkc::ModelResult::Status;

constexpr const char* decay_model = R"toml(
title = "Decay"
[grid]
x = { from = 0, to = 3, cells = 3 }
y = { from = 1, to = 2, cells = 2 }
[parameters]
a = 1
[helpers]
k = "a"
[fields.u]
rate = "-k*u"
initial = "x"
[time]
end = 1
[solver]
rtol = 1e-9
atol = 1e-9
[output]
every = 0.5
[probes]
average = "mean(u)"
)toml";

constexpr const char* front_model = R"toml(
[grid]
x = { from = 0, to = 1, cells = 40 }
[fields.u]
rate = "0.1*laplace(u) + 5*u*(1 - u) + sin(7*t)"
initial = "exp(-30*x^2)"
[time]
end = 1
stops = [0.3]
[solver]
rtol = 1e-4
atol = 1e-4
[output]
every = 0.25
formats = []
[probes]
total = "integral(u)"
)toml";

frkc::RunOptions interpreted() { return {.threads = 1, .backend = "interpreted"}; }

TEST(ModelApi, DescribesTheGridSlowestAxisFirst) {
  const auto model = frkc::Model::from_string(decay_model);
  EXPECT_EQ(model.title(), "Decay");
  EXPECT_EQ(model.field_names(), std::vector<std::string>{"u"});
  EXPECT_EQ(model.shape(), (std::vector<std::size_t>{2, 3}));
  EXPECT_EQ(model.coordinates()[0].name, "y");
  EXPECT_EQ(model.coordinates()[0].values, (std::vector{1.25, 1.75}));
  EXPECT_EQ(model.with({.overrides = {"a=4"}}).parameters().at("a"), 4);
}

TEST(ModelApi, ReturnsFramesAndProbes) {
  const auto result = frkc::Model::from_string(decay_model).run(interpreted());
  ASSERT_TRUE(result) << result.message;
  ASSERT_EQ(result.times, (std::vector{0.0, 0.5, 1.0}));
  ASSERT_EQ(result.probe_times, result.times);
  ASSERT_EQ(result.fields[0].values.size(), 18U);
  for (int frame = 0; frame < 3; ++frame) {
    const double factor = std::exp(-result.times[frame]);
    EXPECT_NEAR(result.probes[0].values[frame], 1.5 * factor, 1e-7);
    for (int cell = 0; cell < 6; ++cell) {
      EXPECT_NEAR(result.fields[0].values[6 * frame + cell], (cell % 3 + 0.5) * factor, 1e-7);
    }
  }
}

TEST(ModelApi, TakesArraysFromTheCaller) {
  const std::vector<double> initial{6, 5, 4, 3, 2, 1};
  const std::vector<double> k{0, 1, 2, 3, 4, 5};
  frkc::RunOptions options = interpreted();
  options.keep_frames = false;
  const auto result = frkc::Model::from_string(decay_model, {.arrays = {{"u", {initial, {2, 3}}}}})
                          .with({.overrides = {"end=0.75"}, .arrays = {{"k", {k, {2, 3}}}}})
                          .run(options);
  ASSERT_EQ(result.times, std::vector{0.75});
  for (int cell = 0; cell < 6; ++cell) {
    EXPECT_NEAR(result.fields[0].values[cell], initial[cell] * std::exp(-0.75 * k[cell]), 1e-7);
  }
}

TEST(ModelApi, RefusesWrongArraysAndOptions) {
  const auto model = frkc::Model::from_string(decay_model);
  const std::vector<double> six(6);
  const auto with_array = [&](const char* name, const frkc::GridArray& array) {
    return model.with({.arrays = {{name, array}}}).title().size();
  };
  EXPECT_THROW(with_array("u", {six, {3, 2}}), frkc::ModelError);
  EXPECT_THROW(with_array("u", {std::span(six).first(5), {2, 3}}), frkc::ModelError);
  EXPECT_THROW(with_array("nobody", {six, {2, 3}}), frkc::ModelError);
  EXPECT_THROW(static_cast<void>(model.run({.resume = true})), frkc::ModelError);
  EXPECT_THROW(static_cast<void>(model.run({.threads = -1})), frkc::ModelError);
}

TEST(ModelApi, AnExceptionFromProgressReachesTheCaller) {
  frkc::RunOptions options = interpreted();
  options.progress = [](const frkc::RunProgress& now) {
    if (now.steps == 2) throw std::domain_error("mine");
    return true;
  };
  EXPECT_THROW(static_cast<void>(frkc::Model::from_string(decay_model).run(options)),
               std::domain_error);
}

TEST(ModelApi, RunsOnTwoThreadsAtOnce) {
  const auto model = frkc::Model::from_string(front_model);
  const auto run = [&model] { return model.run(interpreted()).fields[0].values; };
  auto other = std::async(std::launch::async, run);
  const std::vector<double> mine = run();
  EXPECT_EQ(mine, other.get());
}

class Interruptions : public testing::TestWithParam<const char*> {};

TEST_P(Interruptions, ChangeNoBit) {
  frkc::RunOptions options = interpreted();
  options.keep_frames = false;
  const std::filesystem::path folder = testing::TempDir() + "frkc-" + std::to_string(getpid());
  for (const char* control : {"rtol=1e-4", "steps=12"}) {
    const auto model = frkc::Model::from_string(
        front_model, {.overrides = {std::string("method=") + GetParam(), control}});
    const frkc::ModelResult alone = model.run(options);

    frkc::RunOptions stopping = options;
    stopping.out = folder;
    stopping.resume = true;
    frkc::ModelResult result;
    int runs = 0;
    do {
      // The polls fall between steps and inside them.
      stopping.progress = [polls = 4 + runs * runs](const auto&) mutable { return --polls > 0; };
      result = model.run(stopping);
      ++runs;
    } while (result.status == Ending::interrupted);
    std::filesystem::remove_all(folder);
    EXPECT_GT(runs, 3);
    EXPECT_EQ(result.fields[0].values, alone.fields[0].values) << control;
    EXPECT_EQ(result.probes[0].values, alone.probes[0].values) << control;
    EXPECT_EQ(result.statistics.steps, alone.statistics.steps) << control;
  }
}

TEST_P(Interruptions, AmongTheFramesOfOneStepChangeNoBit) {
  const std::filesystem::path folder = testing::TempDir() + "frkc-" + std::to_string(getpid());
  for (const char* control : {"rtol=1e-3", "steps=12"}) {
    const auto model = frkc::Model::from_string(
        front_model, {.overrides = {std::string("method=") + GetParam(), control, "every=0.002",
                                    "output.formats=[]"}});
    const frkc::ModelResult alone = model.run(interpreted());

    frkc::RunOptions stopping = interpreted();
    stopping.out = folder;
    stopping.resume = true;
    frkc::ModelResult result;
    int stops_among_frames = 0;
    int runs = 0;
    do {
      stopping.progress = [polls = 20 + 7 * runs++](const auto&) mutable { return --polls > 0; };
      result = model.run(stopping);
      stops_among_frames += result.probe_times.back() > result.t;
      ASSERT_TRUE(std::ranges::is_sorted(result.times));
      ASSERT_EQ(result.times.back(), result.t);
    } while (result.status == Ending::interrupted);
    std::filesystem::remove_all(folder);
    EXPECT_GT(stops_among_frames, 2) << control;
    EXPECT_EQ(result.probe_times, alone.probe_times) << control;
    EXPECT_EQ(result.probes[0].values, alone.probes[0].values) << control;
    EXPECT_EQ(result.statistics.steps, alone.statistics.steps) << control;
  }
}

INSTANTIATE_TEST_SUITE_P(Methods, Interruptions,
                         testing::Values("nested4", "rkc2", "rkl2", "frkc2", "frkc4s"));

}  // namespace
