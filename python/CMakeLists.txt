if(NOT FRKC_MODEL)
  message(FATAL_ERROR "FRKC_PYTHON needs FRKC_MODEL")
endif()
execute_process(COMMAND ${Python_EXECUTABLE} -m pybind11 --cmakedir
  OUTPUT_VARIABLE pybind11_folder OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(pybind11 2.12 CONFIG QUIET HINTS ${pybind11_folder})
if(NOT pybind11_FOUND)
  message(FATAL_ERROR "frkc needs pybind11 2.12 or later. To get it, run\n"
    "  ${Python_EXECUTABLE} -m pip install --upgrade pybind11\n")
endif()
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS bindings/*.cpp)
pybind11_add_module(frkc_python MODULE NO_EXTRAS ${sources})
frkc_own_target(frkc_python)
target_link_libraries(frkc_python PRIVATE frkc_commands Threads::Threads)
target_compile_definitions(frkc_python PRIVATE FRKC_VERSION="${PROJECT_VERSION}")
# The bindings hold no loop that matters, and take long to optimize.
target_compile_options(frkc_python PRIVATE -Og)
set(package ${CMAKE_CURRENT_BINARY_DIR}/frkc)
set_target_properties(frkc_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # Another module in the process may hold another fmt or toml++.
  target_link_options(frkc_python PRIVATE LINKER:--exclude-libs,ALL)
endif()

if(NOT SKBUILD)
  # This folder of the build tree can go on the PYTHONPATH.
  file(MAKE_DIRECTORY ${package})
  file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/frkc frkc/*.py)
  foreach(module IN LISTS modules)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/frkc/${module} ${package}/${module} SYMBOLIC)
  endforeach()
  return()
endif()

install(TARGETS frkc_python DESTINATION frkc)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  find_program(FRKC_PATCHELF patchelf REQUIRED NO_CACHE)
  install(CODE "set(module [[$<TARGET_FILE:frkc_python>]])\nset(patchelf [[${FRKC_PATCHELF}]])")
  install(SCRIPT bundle.cmake)
endif()
frkc_install_notices(frkc pybind11=${pybind11_CONFIG})
