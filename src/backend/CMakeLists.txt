frkc_part(backend INTO frkc_model LINKS fmt::fmt-header-only ${CMAKE_DL_LIBS})
frkc_embed(frkc_part_backend kernel_preamble
  ${PROJECT_SOURCE_DIR}/src/kernel/arguments.hpp ${PROJECT_SOURCE_DIR}/src/kernel/vectors.inc)
target_compile_options(frkc_part_backend PRIVATE -fopenmp-simd)
frkc_sources_by_lanes(interpreter)
