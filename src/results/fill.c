#include "results/fill.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/numbers.h"

#define LEAST_FILE_BYTES ((size_t)16 << 20)
#define PIECE_BYTES ((size_t)1 << 20)

typedef struct {
    hid_t file;
    const rank_share *share;
    double *piece;
} filler;

bool result_draft_needs_fill(const job_spec *job) {
    return format_file_bytes(job) >= (double)LEAST_FILE_BYTES || outline_is_stored(job);
}

/* Each rank writes one stretch, in whole pieces. */
static int fill_part(const filler *self, const h5_array *array, h5_kind kind) {
    const double initial = kind == H5_REAL || kind == H5_COMPLEX ? NAN : 0;
    for (size_t j = 0; j < PIECE_BYTES / sizeof(double); j++) {
        self->piece[j] = initial;
    }
    const size_t count = h5_shape_count(&array->shape, 0);
    const size_t length = PIECE_BYTES / h5_size(kind);
    const size_t pieces = (count + length - 1) / length;
    const size_t end = pieces * (self->share->rank + 1) / self->share->ranks;
    for (size_t p = pieces * self->share->rank / self->share->ranks; p < end; p++) {
        if (self->share->is_cancelled()) {
            return ECANCELED;
        }
        errno = 0;
        if (!h5_array_write(array, p * length, size_min(length, count - p * length), self->piece)) {
            return h5_cause();
        }
    }
    return 0;
}

static int fill_datasets(const filler *self, const job_spec *job, int cause) {
    for (size_t d = 0; d < format_dataset_count(job); d++) {
        const case_dataset dataset = format_dataset(job, d);
        h5_array array;
        const bool is_open = h5_array_open(self->file, dataset.name, dataset.kind, &array);
        if (cause == 0 && d != SUMMARY_MESSAGE) {
            cause = is_open ? fill_part(self, &array, dataset.kind) : EIO;
        }
        h5_array_close(&array);
    }
    return cause;
}

int result_draft_fill(MPI_Comm ranks, const char *draft, const job_spec *job,
                      const rank_share *share) {
    const int descriptor = open(draft, O_RDWR | O_CLOEXEC);
    int cause = descriptor < 0 ? errno : 0;
    MPI_Allreduce(MPI_IN_PLACE, &cause, 1, MPI_INT, MPI_MAX, ranks);
    if (cause == 0) {
        const filler self = {h5_open_shared(ranks, draft), share, malloc(PIECE_BYTES)};
        cause = fill_datasets(&self, job, self.piece ? 0 : ENOMEM);
        free(self.piece);
        const int outline_cause = outline_is_stored(job) ? outline_write(self.file, job, share) : 0;
        cause = cause ? cause : outline_cause;
        errno = 0;
        const bool is_closed = H5Fclose(self.file) >= 0;
        if (cause == 0 && (!is_closed || fdatasync(descriptor) != 0)) {
            cause = h5_cause();
        }
    }
    if (descriptor >= 0) {
        close(descriptor);
    }
    return cause;
}
