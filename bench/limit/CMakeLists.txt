add_executable(bench_limit limit.cpp)
frkc_own_target(bench_limit)
target_compile_options(bench_limit PRIVATE -O3 -march=native -ffp-contract=fast)
