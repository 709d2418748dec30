add_executable(bench_schemes schemes.cpp)
frkc_own_target(bench_schemes)
target_link_libraries(bench_schemes PRIVATE frkc)
