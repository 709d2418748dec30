#include "backend/host.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>

#include "arithmetic/function.hpp"
#include "support/machine.hpp"

namespace frkc::detail::backend {
namespace {

/// The C library's form of a function on whole vectors, or null.
void* vector_form([[maybe_unused]] const FunctionTraits& traits) {
#if defined(__x86_64__)
  static void* const library = dlopen("libmvec.so.1", RTLD_NOW | RTLD_LOCAL);
  if (!library) return nullptr;
  // Names by the x86-64 vector function ABI. Its 512-bit forms check the CPU for themselves.
  const char instruction_set = lanes() == 8 ? 'e' : lanes() == 4 ? 'd' : 'b';
  const std::string symbol =
      fmt::format("_ZGV{}N{}{}_{}", instruction_set, lanes(), std::string(traits.arity, 'v'),
                  traits.function == Function::power ? "pow" : traits.name);
  return dlsym(library, symbol.c_str());
#else
  return nullptr;
#endif
}

}  // namespace

kernel::Host host_with(const std::vector<Table>& tables) {
  static const auto vector_functions = [] {
    std::array<void*, function_count> all{};
    std::ranges::transform(function_table, all.begin(), vector_form);
    return all;
  }();
  return {vector_functions.data(),
          [](int function, double a, double b) { return apply(Function(function), a, b); },
          [](const void* all, int number, bool slope, double at) {
            const Table& table = static_cast<const Table*>(all)[number];
            return slope ? table.slope(at) : table.value(at);
          },
          tables.data()};
}

}  // namespace frkc::detail::backend
