cmake_minimum_required(VERSION 3.18...4.0)
project(fence LANGUAGES CXX)

find_package(camfence REQUIRED)
add_executable(fence main.cpp)
target_link_libraries(fence PRIVATE camfence::core)
