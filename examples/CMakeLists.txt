include(${PROJECT_SOURCE_DIR}/cmake/Examples.cmake)
frkc_examples(example ${CMAKE_CURRENT_SOURCE_DIR})
