#include "sweep/fair_share.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <cmath>
#include <fstream>
#include <numeric>

namespace fair_share_test {
namespace {

namespace fs = std::filesystem;
using namespace frkc::detail;
using Keys = std::vector<std::int64_t>;

/// A rank whose neighbours give the same keys in every gathering.
class AmongOthers : public Communicator {
 public:
  explicit AmongOthers(const std::vector<Keys>& others) : others_(others) {}
  Keys gather_on_node(const Keys& values) override {
    Keys all = values;
    for (const Keys& keys : others_) all.insert(all.end(), keys.begin(), keys.end());
    return all;
  }

 private:
  std::vector<Keys> others_;
};

Keys cpus(int first, int count) {
  Keys numbers(count);
  std::iota(numbers.begin(), numbers.end(), first);
  return numbers;
}

int threads(const sweep::ThreadRoom& room, const std::vector<Keys>& others,
            const std::vector<GroupLimit>& quotas = {}) {
  AmongOthers world(others);
  return sweep::fair_threads(world, room, quotas);
}

TEST(FairThreads, RanksDivideTheCpusThatTheyShare) {
  const sweep::ThreadRoom room{.most = 64, .cpus = cpus(0, 12)};
  EXPECT_EQ(threads(room, {}), 12);
  EXPECT_EQ(threads(room, {cpus(12, 12)}), 12);
  EXPECT_EQ(threads(room, {cpus(0, 12), cpus(12, 12), cpus(12, 12)}), 6);
  EXPECT_EQ(threads(room, {cpus(8, 12)}), 10);
  for (int ranks = 1; ranks <= 14; ++ranks) {
    EXPECT_EQ(threads(room, std::vector(ranks - 1, room.cpus)), std::max(1, 12 / ranks));
  }
}

TEST(FairThreads, AQuotaCountsUnlessTheUserChose) {
  constexpr std::int64_t job = 1000;
  sweep::ThreadRoom room{.most = 16, .cpus = cpus(0, 16)};
  EXPECT_EQ(threads(room, {}, {{job, 6.5}}), 6);
  EXPECT_EQ(threads(room, {{job}}, {{job, 6.5}}), 3);
  EXPECT_EQ(threads(room, {}, {{job, 0.2}}), 1);
  room.chosen = true;
  EXPECT_EQ(threads(room, {room.cpus}, {{job, 0.2}}), 16);
}

class ControlGroups : public testing::Test {
 protected:
  void TearDown() override { fs::remove_all(root); }

  void write(const fs::path& name, const char* text) const {
    fs::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text << '\n';
  }

  const fs::path root = testing::TempDir() + "frkc-groups-" + std::to_string(getpid());
  Communicator alone;
};

TEST_F(ControlGroups, AJobsLimitIsDividedAndATasksIsNot) {
  write("sys/fs/cgroup/memory.max", "max");
  write("sys/fs/cgroup/job/memory.max", "1000");
  write("sys/fs/cgroup/job/task0/memory.max", "400");
  write("sys/fs/cgroup/job/task1/memory.max", "400");
  write("proc/self/cgroup", "0::/job/task1");
  Keys other;
  for (const GroupLimit& limit : memory_limits(root)) other.push_back(limit.group);
  write("proc/self/cgroup", "0::/job/task0");
  AmongOthers one({other});
  EXPECT_EQ(sweep::fair_share(one, memory_limits(root)), 400);
  AmongOthers three({other, other, other});
  EXPECT_EQ(sweep::fair_share(three, memory_limits(root)), 250);
}

TEST_F(ControlGroups, QuotasOfVersion2) {
  write("proc/self/cgroup", "0::/a/b:c");
  write("sys/fs/cgroup/a/b:c/cpu.max", "max 100000");
  EXPECT_TRUE(std::isinf(sweep::fair_share(alone, cpu_quotas(root))));
  write("sys/fs/cgroup/a/cpu.max", "125000 50000");
  EXPECT_EQ(sweep::fair_share(alone, cpu_quotas(root)), 2.5);
}

TEST_F(ControlGroups, LimitsOfVersion1) {
  write("proc/self/cgroup", "5:cpuset:/other\n4:memory:/unseen/box\n3:cpuacct,cpu:/box\n0::/");
  write("sys/fs/cgroup/memory/memory.limit_in_bytes", "8589934592");
  for (const auto& [group, quota] : {std::pair(".", "-1"), {"box", "3000"}, {"other", "1000"}}) {
    write(fs::path("sys/fs/cgroup/cpu") / group / "cpu.cfs_quota_us", quota);
    write(fs::path("sys/fs/cgroup/cpu") / group / "cpu.cfs_period_us", "1000");
  }
  EXPECT_EQ(sweep::fair_share(alone, memory_limits(root)), 8589934592.0);
  EXPECT_EQ(sweep::fair_share(alone, cpu_quotas(root)), 3);
}

}  // namespace
}  // namespace fair_share_test
