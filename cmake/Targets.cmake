# The settings that all of the project's own targets share.
function(frkc_own_target target)
  target_compile_features(${target} PRIVATE cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PRIVATE
    ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
  # Contraction would let a loop's body and its tail round differently.
  target_compile_options(${target} PRIVATE
    $<$<COMPILE_LANGUAGE:C,CXX>:-Wall -Wextra -Wshadow -Wno-missing-field-initializers
      -Wno-psabi -ffp-contract=off>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12\\.")
    # At -O3 it falsely reports an overlap inside std::string's operator+.
    target_compile_options(${target} PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-Wno-restrict>)
  endif()
  if(FRKC_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(FRKC_SANITIZE)
    target_compile_options(${target} PRIVATE
      -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
endfunction()

function(frkc_public_library target)
  frkc_own_target(${target})
  set_target_properties(${target} PROPERTIES LINKER_LANGUAGE CXX
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
endfunction()

# frkc_part(NAME INTO library [HEADERS targets...] [LINKS targets...])
# Compiles the current folder, with those in it, into a library. HEADERS are needed only to compile it.
function(frkc_part name)
  cmake_parse_arguments(PART "" "INTO" "HEADERS;LINKS" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/src/parallel/mpi/")
  if(NOT sources)
    return()
  endif()
  add_library(frkc_part_${name} OBJECT ${sources})
  frkc_own_target(frkc_part_${name})
  target_link_libraries(frkc_part_${name} PRIVATE ${PART_HEADERS} ${PART_LINKS})
  target_sources(${PART_INTO} PRIVATE $<TARGET_OBJECTS:frkc_part_${name}>)
  # Install.cmake names what the installed library links.
  target_link_libraries(${PART_INTO} PRIVATE "$<BUILD_INTERFACE:${PART_LINKS}>")
endfunction()

# Builds a folder's lanes_2.cpp, lanes_4.cpp and lanes_8.cpp each for its own vectors.
function(frkc_sources_by_lanes folder)
  set_source_files_properties(${folder}/lanes_2.cpp ${folder}/lanes_4.cpp ${folder}/lanes_8.cpp
    PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
    set_source_files_properties(${folder}/lanes_4.cpp PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
    set_source_files_properties(${folder}/lanes_8.cpp
      PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma;-mavx512f")
  endif()
endfunction()
