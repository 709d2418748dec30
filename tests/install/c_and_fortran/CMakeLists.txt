cmake_minimum_required(VERSION 3.22)
project(user C Fortran)

find_package(frkc REQUIRED)
add_executable(heat_c heat.c)
target_link_libraries(heat_c PRIVATE frkc::frkc)
add_executable(heat_fortran heat.f90 ${frkc_FORTRAN_SOURCE})
target_link_libraries(heat_fortran PRIVATE frkc::frkc)
