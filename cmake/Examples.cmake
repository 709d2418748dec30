include(CheckLanguage)
check_language(Fortran)
if(CMAKE_Fortran_COMPILER AND NOT FRKC_SANITIZE)
  enable_language(Fortran)
else()
  message(STATUS "frkc: the Fortran examples are left out")
endif()

function(frkc_example_test name source)
  if(source MATCHES "/mpi\\.")
    target_link_libraries(${name} PRIVATE MPI::MPI_C)
    target_compile_definitions(${name} PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
    add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} -n 3 $<TARGET_FILE:${name}>)
    # Open MPI's settings for more ranks than cores, on one machine, perhaps as root.
    set_property(TEST ${name} PROPERTY ENVIRONMENT OMPI_MCA_rmaps_base_oversubscribe=1
      PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_mpi_yield_when_idle=1
      OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
      OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1)
    # Two mpiruns race to make their shared scratch folder, and to remove it.
    set_property(TEST ${name} PROPERTY RESOURCE_LOCK mpi)
  else()
    add_test(NAME ${name} COMMAND ${name})
  endif()
  set_tests_properties(${name} PROPERTIES LABELS examples TIMEOUT 300)
endfunction()

# frkc_examples(PREFIX FOLDER [compiler options...])
# Each program in FOLDER's cpp, c and fortran becomes a test, such as PREFIX_cpp_heat. It checks its
# own answer, and exits with 1 if that is wrong.
function(frkc_examples prefix folder)
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${folder}
    ${folder}/cpp/*.cpp ${folder}/c/*.c ${folder}/fortran/*.f90)
  if(NOT FRKC_HAS_MPI)
    list(FILTER sources EXCLUDE REGEX "/mpi\\.")
  endif()
  if(CMAKE_Fortran_COMPILER AND NOT FRKC_SANITIZE)
    add_library(${prefix}_module OBJECT ${PROJECT_SOURCE_DIR}/include/frkc/frkc.f90)
    target_compile_options(${prefix}_module PRIVATE $<$<Fortran_COMPILER_ID:GNU>:-std=f2018 -Wall>)
  else()
    list(FILTER sources EXCLUDE REGEX "^fortran/")
  endif()

  foreach(source IN LISTS sources)
    string(REGEX REPLACE "([a-z]+)/(.*)\\..*" "${prefix}_\\1_\\2" name ${source})
    add_executable(${name} ${folder}/${source})
    frkc_own_target(${name})
    target_compile_options(${name} PRIVATE ${ARGN})
    target_link_libraries(${name} PRIVATE frkc)
    set_target_properties(${name} PROPERTIES UNITY_BUILD OFF)
    if(source MATCHES "^fortran/")
      target_link_libraries(${name} PRIVATE ${prefix}_module)
      set_target_properties(${name} PROPERTIES LINKER_LANGUAGE Fortran)
    endif()
    frkc_example_test(${name} ${source})
  endforeach()
endfunction()
