#pragma once

#include <string>
#include <vector>

#include "lower/program.hpp"

namespace frkc::detail::engine {

/// C++ that defines `frkc_pass_0`, `frkc_pass_1` and so on, on vectors of `lanes` doubles. It
/// includes and links nothing. It is made from the programs alone, which hold no text.
[[nodiscard]] std::string generate_source(const std::vector<PassCode>& passes, int lanes);

/// The context of a generated pass.
struct HostFunctions {
  static constexpr int count = function_count;
  /// For each function, its form on whole vectors, or null to call `scalar` for each lane.
  std::array<void*, count> vector{};
  double (*scalar)(Function, double, double, double) = nullptr;
  std::array<double (*)(const Table&, double), 2> look_up{};
  const Table* const* tables = nullptr;
};

/// With the C library's vector functions, where it has them. The tables are left null.
[[nodiscard]] HostFunctions host_functions(int lanes);

}  // namespace frkc::detail::engine
