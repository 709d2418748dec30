include(${PROJECT_SOURCE_DIR}/cmake/Examples.cmake)
# A warning in a frozen file could not be mended, and optimizing takes longer than it saves.
frkc_examples(release ${CMAKE_CURRENT_SOURCE_DIR}/0.1.0 -w -O0)
