/* Progress on standard error: a bar on a terminal, a few plain lines in a log. */
#ifndef RCIP_BATCH_PROGRESS_H
#define RCIP_BATCH_PROGRESS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    bool is_on_terminal;
    size_t cases;          /* of the job */
    size_t finished_cases; /* before this run */
    double work;           /* pending when this run began */
    double start;

    /* Start these at zero. */
    double shown_seconds, shown_share;
} progress_display;

/* `cases` and `work` are those that this run has finished. Prints only when it is time to. */
void progress_update(progress_display *display, double cases, double work, double now);

/* Wipes the bar. */
void progress_end(const progress_display *display);

#endif
