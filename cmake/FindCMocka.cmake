rcip_find_library(CMocka NAMES cmocka HEADER cmocka.h DEBIAN libcmocka-dev)
