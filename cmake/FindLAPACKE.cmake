rcip_find_library(LAPACKE NAMES lapacke HEADER lapacke.h DEBIAN liblapacke-dev)
