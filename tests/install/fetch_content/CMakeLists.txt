cmake_minimum_required(VERSION 3.22)
project(user CXX)

include(FetchContent)
FetchContent_Declare(frkc GIT_REPOSITORY ${FRKC_URL} GIT_TAG main)
FetchContent_MakeAvailable(frkc)

add_executable(heat heat.cpp)
target_link_libraries(heat PRIVATE frkc::frkc)
