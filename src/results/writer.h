/* Writing finished cases through parallel HDF5.
 *
 * Only opening and closing are collective. A case's data is written first, and its status only
 * after a commit has synced that data to disk. After a failure, calls do nothing but let the ranks
 * close the file together. */
#ifndef RCIP_RESULTS_WRITER_H
#define RCIP_RESULTS_WRITER_H

#include <mpi.h>

#include "results/records.h"

typedef struct result_writer result_writer;

/* Opens a file that result_claim_path has prepared. `job` is borrowed. `is_new` says that no
 * earlier run has written to the file. NULL on every rank if it fails on any; `cause` is then an
 * errno value.
 */
result_writer *result_writer_open(MPI_Comm ranks, const char *path, const job_spec *job,
                                  bool is_new, int *cause);

/* Writes the data of the records, neighbouring cases in one piece, and clears the list. */
void result_writer_write(result_writer *writer, record_list *records);

/* Starts to sync, in the background, what has been written. No commit may be under way. */
void result_writer_begin_commit(result_writer *writer);

/* Once the sync has ended, writes the statuses that it covers. Returns whether no commit is under
 * way any more, which is always so if `wait` is set. */
bool result_writer_end_commit(result_writer *writer, bool wait);

/* Whether anything has been written since the last commit began. */
bool result_writer_is_dirty(const result_writer *writer);

/* 0, or the errno value of the first failure. */
int result_writer_failure(const result_writer *writer);

/* Commits what is left and frees the writer. Returns this rank's result_writer_failure. */
int result_writer_close(result_writer *writer);

#endif
