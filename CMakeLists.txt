cmake_minimum_required(VERSION 3.18)
project(rcip VERSION 0.1.0 LANGUAGES C)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_definitions(_GNU_SOURCE RCIP_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wshadow -Werror -fno-math-errno -fno-trapping-math
  $<$<C_COMPILER_ID:GNU>:-fcx-fortran-rules>)

find_package(OpenMP REQUIRED)
find_package(Threads REQUIRED)

set(library_folders base linalg special formula geometry quadrature compression summation
  equations solver)
list(TRANSFORM library_folders REPLACE "(.+)" "src/\\1/*.c")
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS ${library_folders})
add_library(rcip_core STATIC ${library_sources})
target_include_directories(rcip_core PUBLIC include src)
target_link_libraries(rcip_core PUBLIC OpenMP::OpenMP_C Threads::Threads openblas lapacke sleef m)

enable_testing()
file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS tests/test_*.c)
foreach(source IN LISTS test_sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_include_directories(${name} PRIVATE tests)
  target_link_libraries(${name} PRIVATE rcip_core cmocka)
  add_test(NAME ${name} COMMAND ${name})
endforeach()
