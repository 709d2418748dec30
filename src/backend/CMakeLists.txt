frkc_part(backend INTO frkc_model LINKS fmt::fmt-header-only ${CMAKE_DL_LIBS})
frkc_embed(frkc_part_backend kernel_preamble
  ${PROJECT_SOURCE_DIR}/src/kernel/arguments.hpp ${CMAKE_CURRENT_SOURCE_DIR}/vectors.inc)
target_compile_options(frkc_part_backend PRIVATE -fopenmp-simd)

set_source_files_properties(interpreter/lanes_2.cpp interpreter/lanes_4.cpp interpreter/lanes_8.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  set_source_files_properties(interpreter/lanes_4.cpp PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
  set_source_files_properties(interpreter/lanes_8.cpp
    PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma;-mavx512f")
endif()
