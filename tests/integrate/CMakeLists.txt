find_package(Eigen3 REQUIRED NO_MODULE)
find_package(Threads REQUIRED)
frkc_tests(integrate frkc Eigen3::Eigen Threads::Threads)
# The time goes on compiling these tests, not on running them.
target_compile_options(integrate_tests PRIVATE -O1)
set_target_properties(integrate_tests PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
