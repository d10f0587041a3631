# Debian's own CMake package for ScaLAPACK names a file that does not exist.
rcip_find_library(ScaLAPACK NAMES scalapack-openmpi scalapack DEBIAN libscalapack-openmpi-dev)
