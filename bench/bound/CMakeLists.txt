add_executable(bench_bound bound.cpp)
frkc_own_target(bench_bound)
target_compile_options(bench_bound PRIVATE -O3 -march=native -ffp-contract=fast)
