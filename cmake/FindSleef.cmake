rcip_find_library(Sleef NAMES sleef HEADER sleef.h DEBIAN libsleef-dev)
