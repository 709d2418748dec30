cmake_minimum_required(VERSION 3.22)
project(user CXX)

find_package(frkc 0.1 REQUIRED)
add_executable(heat heat.cpp)
target_link_libraries(heat PRIVATE frkc::frkc)

add_executable(run_model run_model.cpp)
target_link_libraries(run_model PRIVATE frkc::model)
