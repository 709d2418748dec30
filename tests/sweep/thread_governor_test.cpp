// The choice of threads on a shared machine, against a made-up clock.
#include "sweep/thread_governor.hpp"

#include <gtest/gtest.h>

#include <functional>

namespace frkc::detail::sweep {
namespace {

/// The time for 2000 sweeps, each a millisecond of work, given what that many threads gain.
double seconds_with(ThreadGovernor& governor, int wanted, const std::function<double(int)>& gain) {
  double total = 0;
  for (int sweep = 0; sweep < 2000; ++sweep) {
    const double seconds = 1e-3 / gain(governor.threads(wanted));
    governor.note(wanted, seconds, 1e-3);
    total += seconds;
  }
  return total;
}

double idle(int threads) { return 0.95 * threads; }
double crowded(int threads) { return threads == 1 ? 1 : 0.6; }

TEST(ThreadGovernor, KeepsAllThreadsOnAnIdleMachine) {
  ThreadGovernor governor;
  EXPECT_NEAR(seconds_with(governor, 2, idle), 2 / idle(2), 1e-9);
}

TEST(ThreadGovernor, IgnoresOneSlowSpell) {
  ThreadGovernor governor;
  governor.note(2, 0.1, 0.05);
  EXPECT_EQ(governor.threads(2), 2);
}

TEST(ThreadGovernor, GivesWayToAnotherProgramAndComesBackWhenItEnds) {
  ThreadGovernor governor;
  EXPECT_LT(seconds_with(governor, 2, crowded), 1.05 * 2);
  seconds_with(governor, 2, idle);
  EXPECT_NEAR(seconds_with(governor, 2, idle), 2 / idle(2), 1e-9);
}

TEST(ThreadGovernor, GivesUpSoonerWhenItHasSeenThreadsLoseBefore) {
  ThreadGovernor governor;
  governor.note(2, 0.005, 0.001);
  governor.note(2, 0.012, 0.002);
  EXPECT_EQ(governor.threads(2), 2);
  governor.note(2, 0.005, 0.001);
  EXPECT_EQ(governor.threads(2), 1);
}

TEST(ThreadGovernor, KeepsThreadsThatGainLittleIfFewerGainLess) {
  ThreadGovernor governor;
  const auto uneven = [](int threads) { return threads == 8 ? 5.0 : 4.0; };
  EXPECT_LT(seconds_with(governor, 8, uneven), 1.05 * 2 / 5);
}

}  // namespace
}  // namespace frkc::detail::sweep
