/* What `ulimit -v` leaves. OpenBLAS maps a large buffer per thread when it loads, and another per
 * calling thread later, and retries for ever if that fails. So the room is checked beforehand. */
#ifndef RCIP_BATCH_ADDRESS_SPACE_H
#define RCIP_BATCH_ADDRESS_SPACE_H

#include <stdbool.h>

#define ADDRESS_SPACE_MESSAGE                                                                      \
    "rcip: the limit on address space (ulimit -v) is too low: allow 300 MiB per thread and 200 "   \
    "MiB besides, or lower OMP_NUM_THREADS"

/* Bytes that remain once `threads` more threads have a buffer and a stack each. Negative if they
 * do not fit, and infinite without a limit. */
double address_space_left(int threads);

/* Whether OpenBLAS will have room to load. It may be called before any library is initialised. */
bool address_space_fits_blas(char *const *environment);

#endif
