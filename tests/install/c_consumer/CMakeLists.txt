# A user's project in C, on a machine that may have no development files but rangefold's.
cmake_minimum_required(VERSION 3.22)
project(c_consumer LANGUAGES C)

find_package(rangefold 0.2 REQUIRED COMPONENTS c)
add_executable(c_consumer main.c)
target_link_libraries(c_consumer PRIVATE rangefold::c)
