# The whole program as a function (program.hpp), with no MPI: the Python package links it too.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(frkc_commands STATIC ${sources})
frkc_own_target(frkc_commands)
target_link_libraries(frkc_commands PUBLIC frkc_model
  PRIVATE CLI11::CLI11 fmt::fmt-header-only nlohmann_json::nlohmann_json)
target_compile_definitions(frkc_commands PRIVATE
  FRKC_VERSION="${PROJECT_VERSION}" FRKC_HAS_NETCDF=${FRKC_HAS_NETCDF})
# Parsing arguments takes no time to run, but long to optimize.
set_source_files_properties(program.cpp PROPERTIES COMPILE_OPTIONS -O0)
file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/models/*.toml)
frkc_embed(frkc_commands examples ${examples})

add_executable(frkc_cli main.cpp)
frkc_own_target(frkc_cli)
set_target_properties(frkc_cli PROPERTIES
  OUTPUT_NAME frkc RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(frkc_cli PRIVATE frkc_commands)
target_compile_definitions(frkc_cli PRIVATE FRKC_HAS_MPI=${FRKC_HAS_MPI})
if(FRKC_HAS_MPI)
  target_link_libraries(frkc_cli PRIVATE frkc_mpi)
endif()
