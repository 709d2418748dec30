#include <dlfcn.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <optional>

#include "backend/cpu/child_process.hpp"
#include "backend/cpu/kernel_cache.hpp"
#include "backend/cpu/source.hpp"
#include "engine/rig.hpp"
#include "support/machine.hpp"

namespace engine_test {
namespace {

namespace fs = std::filesystem;

class KernelCache : public testing::Test {
 protected:
  void SetUp() override { set("FRKC_CACHE_DIR", folder); }
  void TearDown() override {
    for (const auto& [name, value] : saved_) {
      value ? setenv(name.c_str(), value->c_str(), 1) : unsetenv(name.c_str());
    }
    fs::remove_all(folder);
  }

  void set(const std::string& name, const std::string& value) {
    const char* before = std::getenv(name.c_str());
    saved_.try_emplace(name, before ? std::optional<std::string>(before) : std::nullopt);
    setenv(name.c_str(), value.c_str(), 1);
  }

  [[nodiscard]] std::vector<fs::path> entries() const {
    return {fs::directory_iterator(folder / "kernels"), fs::directory_iterator()};
  }

  /// Checks that the rate k u^2 comes out right at u = 3, and returns the warnings.
  static std::vector<std::string> evaluate(int k, Backend backend) {
    Rig rig("[grid]\n" + axis("x", 3, false) + "[fields.secret]\ninitial = 3\nrate = '" +
                std::to_string(k) + "*secret^2'",
            {.backend = backend});
    rig.engine.executor().evaluate(frkc::Part::whole, 0, Combination<double>(0), 1);
    EXPECT_EQ(rig.values(1), std::vector(3, 9.0 * k));
    return rig.engine.take_warnings();
  }

  const fs::path folder = fs::temp_directory_path() / ("frkc cache; é " + std::to_string(getpid()));

 private:
  std::map<std::string, std::optional<std::string>> saved_;
};

TEST_F(KernelCache, OneEntryServesAnyParametersAndHoldsNoUserText) {
  evaluate(5, Backend::compiled);
  const auto written = fs::last_write_time(entries().at(0));
  evaluate(7, Backend::compiled);
  ASSERT_EQ(entries().size(), 1);
  EXPECT_EQ(fs::last_write_time(entries()[0]), written);
  std::string bytes(fs::file_size(entries()[0]), 0);
  std::ifstream(entries()[0]).read(bytes.data(), std::ssize(bytes));
  EXPECT_EQ(bytes.find("secret"), std::string::npos);
}

TEST_F(KernelCache, DamageIsAMiss) {
  evaluate(5, Backend::compiled);
  const fs::path entry = entries().at(0);
  const auto size = fs::file_size(entry);
  std::fstream(entry, std::ios::in | std::ios::out).seekp(4096) << std::string(600, '\xcc');
  evaluate(5, Backend::compiled);
  fs::resize_file(entry, size / 2);
  evaluate(5, Backend::compiled);
  EXPECT_EQ(fs::file_size(entry), size);
}

TEST_F(KernelCache, AFolderThatOthersCanWriteIsNotUsed) {
  fs::create_directories(folder / "kernels");
  fs::permissions(folder / "kernels", fs::perms::all);
  evaluate(5, Backend::compiled);
  EXPECT_TRUE(entries().empty());
}

TEST_F(KernelCache, WithNoWorkingCompilerTheInterpreterRunsAndSaysSoOnce) {
  for (const char* compiler : {"", "/bin/false"}) {
    set("FRKC_CXX", compiler);
    set("PATH", "");
    const std::vector<std::string> warnings = evaluate(5, Backend::automatic);
    ASSERT_EQ(warnings.size(), 1);
    EXPECT_NE(warnings[0].find("install g++"), std::string::npos);
    EXPECT_THROW(evaluate(5, Backend::compiled), frkc::detail::engine::SetupError);
  }
}

#if defined(__x86_64__)
TEST_F(KernelCache, EveryFunctionCompilesForEveryVectorWidth) {
  namespace backend = frkc::detail::backend;
  using frkc::detail::Function;
  backend::Program program{{.code = backend::Code::load}};
  for (int function = 0; function < frkc::detail::function_count; ++function) {
    const int last = static_cast<int>(program.size()) - 1;
    program.push_back({.function = Function(function), .operands = {last, 0, 0}});
  }
  const int last = static_cast<int>(program.size()) - 1;
  program.push_back({.code = backend::Code::subtract_product, .operands = {last, 0, 0}});
  program.push_back({.code = backend::Code::store, .operands = {last + 1}});
  for (const int lanes : {2, 4, 8}) {
    const std::string source =
        backend::generate_source({.layout = {.phases = {{.single = {.rows = {{}}}}}},
                                  .code = {{{program, program, program, program}}}},
                                 lanes);
    EXPECT_TRUE(backend::load_library(backend::Compiler(lanes), source)) << lanes;
  }
}

TEST_F(KernelCache, TheExponentialOfEachWidthIsGoodToTwoRoundings) {
  namespace backend = frkc::detail::backend;
  std::vector<double> given{0, -INFINITY, INFINITY, 1e300, -1e300, 709.78, 709.79, -750};
  for (int i = -4000; i < 4000; ++i) given.push_back(707 * std::pow(i / 4000.0, 3));
  for (int lanes = 2; lanes <= frkc::detail::lanes(); lanes *= 2) {
    const std::string source = backend::generate_source({}, lanes) + R"(
extern "C" void use(double* p) { store(p, exp(load(p))); })";
    const auto library = backend::load_library(backend::Compiler(lanes), source);
    const auto use = reinterpret_cast<void (*)(double*)>(dlsym(library.get(), "use"));
    std::vector<double> found = given;
    for (std::size_t i = 0; i < found.size(); i += lanes) use(&found[i]);
    for (std::size_t i = 0; i < found.size(); ++i) {
      const double right = std::exp(given[i]);
      ASSERT_TRUE(found[i] == right || std::abs(found[i] - right) <= 0x1p-51 * right) << given[i];
    }
    EXPECT_EQ(found[0], 1);
    found[0] = NAN;
    use(found.data());
    EXPECT_TRUE(std::isnan(found[0]));
  }
}

TEST_F(KernelCache, TheInstructionsOfEachWidthGiveTheCLibrarysBits) {
  namespace backend = frkc::detail::backend;
  using Values = std::array<double, 8>;
  const Values given{0.1, 2.7, 1e9 + 0.5, 1 / 3.0, 5.5, 0.9, 7, 1e-3};
  for (int lanes = 4; lanes <= frkc::detail::lanes(); lanes *= 2) {
    const std::string source = backend::generate_source({}, lanes) + R"(
extern "C" void use(const double* p, double* root, double* below, double* residual) {
  const V a = load(p);
  store(root, sqrt(a)), store(below, floor(-a)), store(residual, fma(a, a, -(a * a)));
})";
    const auto library = backend::load_library(backend::Compiler(lanes), source);
    Values root{};
    Values below{};
    Values residual{};
    reinterpret_cast<void (*)(const double*, double*, double*, double*)>(
        dlsym(library.get(), "use"))(given.data(), root.data(), below.data(), residual.data());
    for (int lane = 0; lane < lanes; ++lane) {
      const double a = given[lane];
      EXPECT_EQ(root[lane], std::sqrt(a));
      EXPECT_EQ(below[lane], std::floor(-a));
      EXPECT_EQ(residual[lane], std::fma(a, a, -(a * a)));
    }
  }
}

TEST_F(KernelCache, AClangWithPortableBuiltinsIsAskedForNoneOfX86) {
  fs::create_directories(folder);
  for (const int lanes : {2, 4, 8}) {
    std::ofstream(folder / "kernel.cpp") << "#undef __has_builtin\n#define __has_builtin(name) 1\n"
                                         << frkc::detail::backend::generate_source({}, lanes);
    const fs::path log = folder / std::to_string(lanes);
    frkc::detail::backend::ChildProcess preprocessor(
        {"/usr/bin/env", "c++", "-E", "-w", "-D__clang__", folder / "kernel.cpp"}, log);
    while (!preprocessor.outcome()) usleep(1000);
    std::string text;
    std::getline(std::ifstream(log), text, '\0');
    EXPECT_EQ(preprocessor.outcome(), true) << text;
    EXPECT_NE(text.find("V fma("), std::string::npos);
    EXPECT_EQ(text.find("__builtin_ia32"), std::string::npos) << lanes;
  }
}
#endif

}  // namespace
}  // namespace engine_test
