#include "batch/progress.h"

#include <math.h>
#include <stdio.h>

#define BAR_WIDTH 24
#define BAR_SECONDS 0.2

/* A log gets a line for each tenth of the work, within these distances in time. */
#define LINE_SHARE 0.1
#define LINE_LEAST_SECONDS 2.0
#define LINE_MOST_SECONDS 1800.0

static bool is_due(const progress_display *display, double seconds, double share) {
    const double pause = seconds - display->shown_seconds;
    if (display->is_on_terminal) {
        return pause >= BAR_SECONDS;
    }
    return pause >= LINE_MOST_SECONDS ||
           (pause >= LINE_LEAST_SECONDS && share >= display->shown_share + LINE_SHARE);
}

void progress_update(progress_display *display, double cases, double work, double now) {
    const double seconds = now - display->start;
    const double share = display->work > 0 ? fmin(1, work / display->work) : 1;
    if (!is_due(display, seconds, share)) {
        return;
    }
    display->shown_seconds = seconds;
    display->shown_share = share;

    char time_left[64] = "";
    if (share > 0) {
        const long left = lround(fmin(1e9, seconds * (1 - share) / share));
        snprintf(time_left, sizeof time_left, ", about %ld:%02ld:%02ld left", left / 3600,
                 left / 60 % 60, left % 60);
    }
    const size_t finished = display->finished_cases + (size_t)cases;
    if (!display->is_on_terminal) {
        fprintf(stderr, "rcip: %zu of %zu cases%s\n", finished, display->cases, time_left);
        return;
    }
    const double earlier = (double)display->finished_cases / (double)display->cases;
    char bar[BAR_WIDTH + 1] = "";
    for (int cell = 0; cell < BAR_WIDTH; cell++) {
        bar[cell] = cell + 0.5 < (earlier + (1 - earlier) * share) * BAR_WIDTH ? '#' : '.';
    }
    fprintf(stderr, "\r[%s] %zu of %zu cases%s\033[K", bar, finished, display->cases, time_left);
}

void progress_end(const progress_display *display) {
    if (display->is_on_terminal && display->shown_seconds > 0) {
        fputs("\r\033[K", stderr);
    }
}
