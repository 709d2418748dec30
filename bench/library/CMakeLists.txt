add_executable(bench_callback callback.cpp)
frkc_own_target(bench_callback)
target_link_libraries(bench_callback PRIVATE frkc)
# Only the right-hand side is built for this CPU, as a caller's would be.
target_compile_options(bench_callback PRIVATE -O3 -march=native -ffp-contract=fast)
