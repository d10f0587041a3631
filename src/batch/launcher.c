#include "batch/launcher.h"

#include <limits.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int launcher_rank(void) {
    /* A batch script has SLURM_PROCID too, but only srun's tasks have a step. */
    const char *const ranks[] = {getenv("OMPI_COMM_WORLD_RANK"), getenv("PMIX_RANK"),
                                 getenv("PMI_RANK"),
                                 getenv("SLURM_STEP_ID") ? getenv("SLURM_PROCID") : NULL};
    for (size_t r = 0; r < sizeof ranks / sizeof *ranks; r++) {
        if (ranks[r]) {
            return (int)strtol(ranks[r], NULL, 10);
        }
    }
    return -1;
}

bool launcher_has_terminal(void) {
    if (!getenv("OMPI_COMM_WORLD_RANK")) {
        return isatty(STDERR_FILENO);
    }
    char link[64];
    char target[16] = "";
    snprintf(link, sizeof link, "/proc/%d/fd/%d", (int)getppid(), STDERR_FILENO);
    return readlink(link, target, sizeof target - 1) > 0 &&
           (strstr(target, "/dev/pts/") == target || strstr(target, "/dev/tty") == target);
}

/* One process needs no daemon and no probing of networks, which take ten times as long. */
static void configure_single_process(void) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    /* All such processes would share one scratch folder, which the first to end removes. */
    const char *scratch = getenv("TMPDIR");
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s/ompi.rcip.%u.%d",
             scratch && access(scratch, W_OK) == 0 ? scratch : P_tmpdir, getuid(), getpid());
    if (!getenv("OMPI_MCA_orte_tmpdir_base")) {
        setenv("OMPI_MCA_orte_top_session_dir", folder, 0);
    }
}

void launcher_start(void) {
    if (launcher_rank() < 0) {
        configure_single_process();
    }
    /* No shared file pointer is used. Open MPI's other ways to keep one put files beside the
     * result, one per rank, which a kill leaves behind. Across nodes this one just declines. */
    setenv("OMPI_MCA_sharedfp", "sm", 0);
    int provided = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_MULTIPLE, &provided);
}

int launcher_agree(int code, char *message, size_t size) {
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    int first[2] = {code != 0 ? rank : INT_MAX, code};
    MPI_Allreduce(MPI_IN_PLACE, first, 1, MPI_2INT, MPI_MINLOC, MPI_COMM_WORLD);
    if (first[1] != 0) {
        MPI_Bcast(message, (int)size, MPI_CHAR, first[0], MPI_COMM_WORLD);
    }
    return first[1];
}
