# OpenBLAS::OpenBLAS, with CBLAS and LAPACKE.
#
# Only the OpenMP build stays on one thread inside a parallel region. Debian keeps it in a folder
# of its own, which then goes into the run path and so overrides the system's alternatives; Fedora
# calls it openblaso.

rcip_find_library(OpenBLAS NAMES openblaso openblas HEADER cblas.h
  SUFFIXES openblas-openmp openblas DEBIAN libopenblas-openmp-dev)

if(OpenBLAS_FOUND)
  include(CheckLibraryExists)
  check_library_exists("${OpenBLAS_LIBRARY}" LAPACKE_zgetrf_work "" OpenBLAS_HAS_LAPACKE)
  if(NOT OpenBLAS_HAS_LAPACKE)
    find_package(LAPACKE MODULE REQUIRED)
    target_link_libraries(OpenBLAS::OpenBLAS INTERFACE LAPACKE::LAPACKE)
  endif()

  if(NOT CMAKE_CROSSCOMPILING AND NOT DEFINED OpenBLAS_THREADING)
    set(probe ${CMAKE_BINARY_DIR}/CMakeFiles/openblas_threading.c)
    file(WRITE ${probe}
      "int openblas_get_parallel(void);\nint main(void) { return openblas_get_parallel(); }\n")
    try_run(OpenBLAS_THREADING OpenBLAS_PROBE_BUILT ${CMAKE_BINARY_DIR} ${probe}
      LINK_LIBRARIES "${OpenBLAS_LIBRARY}" OpenMP::OpenMP_C m)
    if(NOT OpenBLAS_THREADING EQUAL 2)
      message(WARNING "${OpenBLAS_LIBRARY} is not an OpenMP build of OpenBLAS (USE_OPENMP=1). "
        "Run with OMP_NUM_THREADS=1 and one rank per core, or pass -DOpenBLAS_ROOT=PREFIX.")
    endif()
  endif()
endif()
