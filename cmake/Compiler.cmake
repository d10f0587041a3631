# Language, warnings, floating-point rules and sanitizers, for every target.

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# Installed programs keep the libraries that they were built with.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

add_compile_definitions(_GNU_SOURCE RCIP_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${RCIP_WERROR}>:-Werror>)
# Clang warns of every `omp simd` loop that it leaves scalar, as it must under the sanitizers.
add_compile_options($<$<C_COMPILER_ID:Clang>:-Wno-pass-failed>)

# No -march: the vector kernels are chosen at run time. No -ffast-math: the error estimates rely
# on NaN and on the order of sums. These flags let loops vectorise and keep both.
add_compile_options(-fno-math-errno -fno-trapping-math -ffp-contract=fast
  $<$<C_COMPILER_ID:GNU>:-fcx-fortran-rules>)

if(RCIP_SANITIZE OR RCIP_FUZZ)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all
    -fno-omit-frame-pointer -g1)
  add_link_options(-fsanitize=address,undefined)
endif()
if(RCIP_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()
