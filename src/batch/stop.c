#include "batch/stop.h"

#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "batch/timings.h"

#define MARGIN_SHARE 0.1
#define MARGIN_MOST_SECONDS 60.0

static atomic_bool has_signal;
static double deadline = INFINITY;
static pid_t launcher;

static void note_signal(int number) {
    (void)number;
    has_signal = true;
}

void stop_watch(double time_limit) {
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGUSR1, &action, NULL);
    action.sa_handler = SIG_IGN;
    sigaction(SIGXFSZ, &action, NULL);
    sigaction(SIGPIPE, &action, NULL);
    if (time_limit > 0) {
        const double margin = fmin(MARGIN_SHARE * time_limit, MARGIN_MOST_SECONDS);
        deadline = timings_now() + time_limit - margin;
    }
    launcher = getenv("OMPI_COMM_WORLD_SIZE") ? getppid() : 0;
}

bool stop_is_signalled(void) {
    return has_signal;
}

bool stop_is_out_of_time(void) {
    return timings_now() >= deadline;
}

bool stop_is_orphaned(void) {
    return launcher != 0 && getppid() != launcher;
}

bool stop_is_due(void) {
    return stop_is_signalled() || stop_is_out_of_time() || stop_is_orphaned();
}
