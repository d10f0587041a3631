/* This process's reasons to stop early: signals, the time limit and a dead launcher. */
#ifndef RCIP_BATCH_STOP_H
#define RCIP_BATCH_STOP_H

#include <stdbool.h>

/* Catches SIGTERM, SIGINT and SIGUSR1, and turns SIGXFSZ and SIGPIPE into failing writes.
 * `time_limit` is in seconds from now, or 0; the stop comes early enough to save in time. */
void stop_watch(double time_limit);

bool stop_is_signalled(void);
bool stop_is_out_of_time(void);
/* The ranks of a killed mpirun would otherwise go on for a second, holding the file. */
bool stop_is_orphaned(void);

/* Any of the three. */
bool stop_is_due(void);

#endif
