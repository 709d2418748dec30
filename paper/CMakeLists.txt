# The programs behind `make paper`. No other target needs them.
add_executable(paper_quadruple EXCLUDE_FROM_ALL quadruple.cpp)
frkc_own_target(paper_quadruple)
target_link_libraries(paper_quadruple PRIVATE frkc)

find_package(SUNDIALS 7 QUIET COMPONENTS cvode nvecserial
  HINTS $ENV{SUNDIALS_PREFIX} ${PROJECT_SOURCE_DIR}/build/sundials)
if(SUNDIALS_FOUND)
  add_executable(paper_cvode EXCLUDE_FROM_ALL cvode.cpp)
  frkc_own_target(paper_cvode)
  # frkc compiles its kernels for this machine, so CVODE gets the same.
  target_compile_options(paper_cvode PRIVATE -march=native)
  target_link_libraries(paper_cvode PRIVATE SUNDIALS::cvode SUNDIALS::nvecserial)
endif()
