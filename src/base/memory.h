/* Large arrays. */
#ifndef RCIP_BASE_MEMORY_H
#define RCIP_BASE_MEMORY_H

#include <stddef.h>

/* Room for `count` doubles and a little more, not cleared, aligned for vectors; NULL when memory
 * runs out. Release it with free. */
void *memory_allocate_doubles(size_t count);

#endif
