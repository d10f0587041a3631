# A project outside rcip, as a user would write it.
cmake_minimum_required(VERSION 3.18)
project(outside C)
find_package(rcip 0.1 REQUIRED)
add_executable(outside outside.c)
target_link_libraries(outside PRIVATE rcip::rcip)
