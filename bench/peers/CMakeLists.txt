# The peers get every licence that the compiler has: -ffast-math also brings the vector exp.
set(native -O3 -march=native -ffp-contract=fast -fopenmp-simd)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64")
  list(APPEND native -mprefer-vector-width=512)
endif()

# Shared, so that SciPy can call it too.
add_library(bench_rates SHARED rates.cpp)
frkc_own_target(bench_rates)
target_compile_options(bench_rates PRIVATE ${native} -ffast-math)

add_executable(bench_library library.cpp)
frkc_own_target(bench_library)
target_link_libraries(bench_library PRIVATE bench_rates frkc)

find_package(SUNDIALS 7.9 QUIET COMPONENTS arkode cvode nvecserial
  HINTS $ENV{SUNDIALS_PREFIX} ${PROJECT_SOURCE_DIR}/build/sundials)
if(SUNDIALS_FOUND)
  add_executable(bench_sundials sundials.cpp native_vector.cpp)
  frkc_own_target(bench_sundials)
  target_compile_options(bench_sundials PRIVATE ${native})
  target_link_libraries(bench_sundials PRIVATE
    bench_rates SUNDIALS::arkode SUNDIALS::cvode SUNDIALS::nvecserial)
endif()
