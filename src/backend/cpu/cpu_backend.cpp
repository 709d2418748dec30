#include "backend/cpu/cpu_backend.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>

#include "backend/cpu/kernel_cache.hpp"
#include "backend/cpu/shared_kernels.hpp"
#include "backend/cpu/source.hpp"
#include "backend/host.hpp"
#include "support/machine.hpp"

namespace frkc::detail::backend {

CpuBackend::CpuBackend(const std::vector<Table>& tables, Compiler::Meanwhile meanwhile,
                       SharedKernels* shared)
    : compiler_(lanes(), std::move(meanwhile)), host_(host_with(tables)), shared_(shared) {}

std::shared_ptr<void> CpuBackend::bind(const lower::Kernel& kernel, kernel::RowKernel& layout) {
  const std::string source = generate_source(kernel, lanes());
  const auto load = [&] { return load_library(compiler_, source); };
  Library library = shared_ != nullptr ? shared_->get(source, load) : load();
  for (std::size_t number = 0; number < layout.phases.size(); ++number) {
    const auto bind_routine = [&](kernel::Routine& routine, const char* kind,
                                  const Program& inner) {
      void* function = dlsym(library.get(), fmt::format("frkc_{}_{}", kind, number).c_str());
      routine.run = reinterpret_cast<void (*)(const kernel::Row&)>(function);
      routine.fetches = fetches_of(inner);
    };
    const PhaseCode& code = kernel.code[number];
    kernel::Phase& phase = layout.phases[number];
    bind_routine(phase.single, "row", code.single ? code.single->body : code.programs[0]);
    if (!code.bands.empty()) bind_routine(phase.band, "band", code.bands.begin()->second.body);
    phase.context = &host_;
  }
  return library;
}

bool CpuBackend::can_run(const lower::Kernel& kernel) const {
  return std::ranges::none_of(kernel.code, [](const PhaseCode& phase) {
    return std::ranges::count(phase.for_all_walls(), Code::table_survey, &Instruction::code) > 0;
  });
}

bool CpuBackend::has_ready(const lower::Kernel& kernel) const {
  const std::string source = generate_source(kernel, lanes());
  return (shared_ != nullptr && shared_->has(source)) || is_cached(compiler_, source);
}

}  // namespace frkc::detail::backend
