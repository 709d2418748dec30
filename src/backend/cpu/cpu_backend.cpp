#include "backend/cpu/cpu_backend.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>

#include "backend/cpu/kernel_cache.hpp"
#include "backend/cpu/source.hpp"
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

CpuBackend::CpuBackend(const std::vector<Table>& tables, Compiler::Meanwhile meanwhile)
    : compiler_(lanes(), std::move(meanwhile)) {
  std::ranges::transform(function_table, vector_functions_.begin(), vector_form);
  host_ = {vector_functions_.data(),
           [](int function, double a, double b) { return apply(Function(function), a, b); },
           [](const void* all, int number, bool slope, double at) {
             const Table& table = static_cast<const Table*>(all)[number];
             return slope ? table.slope(at) : table.value(at);
           },
           tables.data()};
}

std::shared_ptr<void> CpuBackend::bind(const lower::Kernel& kernel, kernel::RowKernel& layout) {
  Library library = load_library(compiler_, generate_source(kernel.code, lanes()));
  for (std::size_t phase = 0; phase < layout.phases.size(); ++phase) {
    void* function = dlsym(library.get(), fmt::format("frkc_phase_{}", phase).c_str());
    layout.phases[phase].run = reinterpret_cast<void (*)(const kernel::Row&)>(function);
    layout.phases[phase].context = &host_;
  }
  return library;
}

bool CpuBackend::can_run(const lower::Kernel& kernel) const {
  return std::ranges::none_of(kernel.code, [](const PhaseCode& phase) {
    return std::ranges::count(phase.programs.back(), Code::table_survey, &Instruction::code) > 0;
  });
}

bool CpuBackend::has_ready(const lower::Kernel& kernel) const {
  return is_cached(compiler_, generate_source(kernel.code, lanes()));
}

}  // namespace frkc::detail::backend
