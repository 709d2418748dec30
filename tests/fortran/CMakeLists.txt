include(CheckLanguage)
check_language(Fortran)
if(NOT CMAKE_Fortran_COMPILER OR FRKC_SANITIZE)
  return()
endif()
enable_language(Fortran)

# The module, compiled with flags by which programs change the default kinds.
function(frkc_fortran_test name)
  add_executable(${name} ${PROJECT_SOURCE_DIR}/include/frkc/frkc.f90 integers.f90)
  target_compile_options(${name} PRIVATE ${ARGN})
  target_link_libraries(${name} PRIVATE frkc)
  set_target_properties(${name} PROPERTIES LINKER_LANGUAGE Fortran
    Fortran_MODULE_DIRECTORY ${name}_modules)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS fortran TIMEOUT 300)
endfunction()

frkc_fortran_test(fortran_default_kinds)
if(CMAKE_Fortran_COMPILER_ID STREQUAL "GNU")
  frkc_fortran_test(fortran_wide_integers -fdefault-integer-8)
  frkc_fortran_test(fortran_wide_kinds -fdefault-integer-8 -fdefault-real-8)
endif()
