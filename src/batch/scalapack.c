#include "batch/scalapack.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "batch/scalapack_routines.h"

enum {
    BLOCK = 64,             /* edge of a block-cyclic tile */
    MESSAGE_LIMIT = 1 << 27 /* entries in one MPI call, whose counts are ints */
};

/* One direction of the process grid. */
typedef struct {
    int index, count;
} grid_axis;

typedef struct {
    MPI_Comm communicator;
    int rank, handle, blacs;
    grid_axis row, column;
} process_grid;

/* This rank's share of a block-cyclic matrix, column-major as ScaLAPACK wants it. */
typedef struct {
    double *data;
    size_t rows, columns;
    bool is_complex;
    int descriptor[SCALAPACK_DESCRIPTOR_SIZE];
} local_share;

typedef struct {
    local_share share;
    int *pivots;
    int order;
} distributed_factors;

static const int zero = 0, one = 1, block = BLOCK;

/* ---- Messages ---- */

static void team_broadcast(void *context, void *data, size_t bytes, int root) {
    const process_grid *grid = context;
    for (size_t done = 0; done < bytes; done += MESSAGE_LIMIT) {
        MPI_Bcast((char *)data + done, (int)size_min(bytes - done, MESSAGE_LIMIT), MPI_BYTE, root,
                  grid->communicator);
    }
}

/* MPI_Allreduce may round differently on each rank, and members branch on the sums. */
static void team_sum(void *context, double *values, size_t count) {
    const process_grid *grid = context;
    for (size_t done = 0; done < count; done += MESSAGE_LIMIT) {
        MPI_Reduce(grid->rank == 0 ? MPI_IN_PLACE : values + done, values + done,
                   (int)size_min(count - done, MESSAGE_LIMIT), MPI_DOUBLE, MPI_SUM, 0,
                   grid->communicator);
    }
    team_broadcast(context, values, count * sizeof *values, 0);
}

static bool on_any_rank(MPI_Comm communicator, bool condition) {
    int any = condition;
    MPI_Allreduce(MPI_IN_PLACE, &any, 1, MPI_INT, MPI_LOR, communicator);
    return any || condition;
}

/* ---- The block-cyclic layout ---- */

static size_t local_count(grid_axis axis, int count) {
    return (size_t)numroc_(&count, &block, &axis.index, &zero, &axis.count);
}

static size_t global_index(grid_axis axis, size_t local) {
    return (local / BLOCK * (size_t)axis.count + (size_t)axis.index) * BLOCK + local % BLOCK;
}

/* The share's memory as a row-major matrix, which is its transpose. */
static matrix share_transposed(const local_share *share) {
    return matrix_view(share->data, share->columns, share->rows, share->is_complex);
}

/* Not collective. `data` is NULL when memory runs out. */
static local_share share_create(const process_grid *grid, int rows, int columns, bool is_complex) {
    local_share share = {.rows = local_count(grid->row, rows),
                         .columns = local_count(grid->column, columns),
                         .is_complex = is_complex};
    const int stride = (int)size_max(share.rows, 1);
    int info = 0;
    descinit_(share.descriptor, &rows, &columns, &block, &block, &zero, &zero, &grid->blacs,
              &stride, &info);
    share.data = calloc((size_t)stride * size_max(share.columns, 1),
                        (is_complex ? 2 : 1) * sizeof *share.data);
    return share;
}

/* ScaLAPACK indexes a share with 32-bit integers. Rank 0's share is the largest. */
static bool share_is_indexable(const process_grid *grid, size_t rows, size_t columns) {
    if (rows > INT_MAX || columns > INT_MAX) {
        return false;
    }
    return local_count((grid_axis){0, grid->row.count}, (int)rows) *
               local_count((grid_axis){0, grid->column.count}, (int)columns) <=
           INT_MAX;
}

/* ---- Factorization ---- */

static bool fill_tile(const process_grid *grid, const tiled_matrix *a, const local_share *share,
                      size_t row, size_t column, double *buffer) {
    const matrix tile = matrix_view(buffer, size_min(BLOCK, share->rows - row),
                                    size_min(BLOCK, share->columns - column), a->is_complex);
    if (!a->fill(a->context, global_index(grid->row, row), global_index(grid->column, column),
                 tile)) {
        return false;
    }
    const matrix target = share_transposed(share);
    for (size_t j = 0; j < tile.columns; j++) {
        for (size_t i = 0; i < tile.rows; i++) {
            matrix_set(target, column + j, row + i, matrix_get(tile, i, j));
        }
    }
    return true;
}

static bool fill_share(const process_grid *grid, const tiled_matrix *a, const local_share *share) {
    bool filled = true;
#pragma omp parallel reduction(&& : filled)
    {
        double *buffer = malloc(sizeof(double complex) * BLOCK * BLOCK);
#pragma omp for collapse(2) schedule(dynamic)
        for (size_t column = 0; column < share->columns; column += BLOCK) {
            for (size_t row = 0; row < share->rows; row += BLOCK) {
                filled = filled && buffer && fill_tile(grid, a, share, row, column, buffer);
            }
        }
        free(buffer);
    }
    return filled;
}

/* Ranks that compare NaNs can choose different pivots and then wait on each other for ever. */
static bool share_is_finite(const local_share *share) {
    const size_t count = share->rows * share->columns * (share->is_complex ? 2 : 1);
    for (size_t j = 0; j < count; j++) {
        if (!isfinite(share->data[j])) {
            return false;
        }
    }
    return true;
}

static void team_release(void *context, void *factors) {
    (void)context;
    distributed_factors *lu = factors;
    if (lu) {
        free(lu->share.data);
        free(lu->pivots);
        free(lu);
    }
}

/* Not collective. NULL when memory runs out. */
static distributed_factors *factors_assemble(const process_grid *grid, const tiled_matrix *a) {
    distributed_factors *lu = calloc(1, sizeof *lu);
    if (!lu) {
        return NULL;
    }
    lu->order = (int)a->order;
    lu->share = share_create(grid, lu->order, lu->order, a->is_complex);
    lu->pivots = calloc(lu->share.rows + BLOCK, sizeof *lu->pivots);
    if (!lu->share.data || !lu->pivots || !fill_share(grid, a, &lu->share)) {
        team_release(NULL, lu);
        return NULL;
    }
    return lu;
}

static rcip_code factors_compute(const process_grid *grid, distributed_factors *lu,
                                 rcip_error *error) {
    if (on_any_rank(grid->communicator, !lu)) {
        return error_set(error, RCIP_NO_MEMORY,
                         "out of memory for a rank's share of the matrix; raise ranks_per_case");
    }
    if (on_any_rank(grid->communicator, !share_is_finite(&lu->share))) {
        return error_set(error, RCIP_UNSOLVABLE, "the matrix has entries that are not finite");
    }
    int info = 0;
    scalapack_getrf *getrf = lu->share.is_complex ? pzgetrf_ : pdgetrf_;
    getrf(&lu->order, &lu->order, lu->share.data, &one, &one, lu->share.descriptor, lu->pivots,
          &info);
    if (on_any_rank(grid->communicator, info != 0)) {
        return error_set(error, RCIP_UNSOLVABLE, "the matrix is singular");
    }
    return RCIP_SUCCESS;
}

static rcip_code team_factor(void *context, const tiled_matrix *a, void **factors,
                             rcip_error *error) {
    const process_grid *grid = context;
    *factors = NULL;
    if (!share_is_indexable(grid, a->order, a->order)) {
        return error_set(error, RCIP_TOO_LARGE,
                         "%zu unknowns on %d ranks give each more than the 2^31 matrix entries "
                         "that ScaLAPACK can index; raise ranks_per_case",
                         a->order, grid->row.count * grid->column.count);
    }
    distributed_factors *lu = factors_assemble(grid, a);
    const rcip_code code = factors_compute(grid, lu, error);
    if (code == RCIP_SUCCESS) {
        *factors = lu;
    } else {
        team_release(context, lu);
    }
    return code;
}

/* ---- Solves ---- */

static void share_take(const process_grid *grid, matrix whole, const local_share *share) {
    const matrix target = share_transposed(share);
    for (size_t i = 0; i < share->rows; i++) {
        const size_t row = global_index(grid->row, i);
        for (size_t j = 0; j < share->columns; j++) {
            matrix_set(target, j, i, matrix_get(whole, row, global_index(grid->column, j)));
        }
    }
}

static void share_place(const process_grid *grid, const local_share *share, matrix whole) {
    const matrix source = share_transposed(share);
    for (size_t i = 0; i < share->rows; i++) {
        const size_t row = global_index(grid->row, i);
        for (size_t j = 0; j < share->columns; j++) {
            matrix_set(whole, row, global_index(grid->column, j), matrix_get(source, j, i));
        }
    }
}

/* Each entry has one owner, so a sum over zeros gathers the shares exactly. `whole` is zeroed
 * space for a contiguous b. */
static void shares_gather(process_grid *grid, const local_share *share, double *whole, matrix b) {
    const matrix gathered = matrix_view(whole, b.rows, b.columns, b.is_complex);
    const size_t row_length = b.columns * matrix_width(b);
    share_place(grid, share, gathered);
    team_sum(grid, whole, b.rows * row_length);
    for (size_t i = 0; i < b.rows; i++) {
        memcpy(matrix_row(b, i), matrix_row(gathered, i), row_length * sizeof *whole);
    }
}

static rcip_code team_solve(void *context, const void *factors, matrix b, rcip_error *error) {
    process_grid *grid = context;
    const distributed_factors *lu = factors;
    if (b.is_complex && !lu->share.is_complex) { /* real and imaginary parts as columns */
        b = (matrix){b.data, b.rows, 2 * b.columns, 2 * b.stride, false};
    }
    if (b.rows == 0 || b.columns == 0) {
        return RCIP_SUCCESS;
    }
    if (!share_is_indexable(grid, b.rows, b.columns)) {
        return error_set(error, RCIP_TOO_LARGE, "too many right-hand sides for one block");
    }
    const int columns = (int)b.columns;
    const local_share share = share_create(grid, lu->order, columns, b.is_complex);
    double *whole = calloc(b.rows * b.columns, matrix_width(b) * sizeof *whole);
    const bool no_memory = on_any_rank(grid->communicator, !share.data || !whole);
    if (!no_memory) {
        int info = 0;
        scalapack_getrs *getrs = b.is_complex ? pzgetrs_ : pdgetrs_;
        share_take(grid, b, &share);
        getrs("N", &lu->order, &columns, lu->share.data, &one, &one, lu->share.descriptor,
              lu->pivots, share.data, &one, &one, share.descriptor, &info, 1);
        shares_gather(grid, &share, whole, b);
    }
    free(share.data);
    free(whole);
    return no_memory ? error_no_memory(error) : RCIP_SUCCESS;
}

/* ---- The team ---- */

/* As square as the count allows, and no taller than wide: pivots are searched down columns. */
static int grid_rows(int ranks) {
    int rows = (int)sqrt(ranks);
    while (ranks % rows != 0) {
        rows--;
    }
    return rows;
}

rcip_code scalapack_team_create(MPI_Comm communicator, solver_team *team, rcip_error *error) {
    *team = (solver_team){0};
    process_grid *grid = calloc(1, sizeof *grid);
    if (on_any_rank(communicator, !grid)) {
        free(grid);
        return error_no_memory(error);
    }
    int size = 1;
    MPI_Comm_dup(communicator, &grid->communicator);
    MPI_Comm_rank(grid->communicator, &grid->rank);
    MPI_Comm_size(grid->communicator, &size);
    const int rows = grid_rows(size);
    const int columns = size / rows;
    grid->row = (grid_axis){grid->rank / columns, rows};
    grid->column = (grid_axis){grid->rank % columns, columns};
    grid->handle = Csys2blacs_handle(grid->communicator);
    grid->blacs = grid->handle;
    Cblacs_gridinit(&grid->blacs, "Row", rows, columns);
    *team = (solver_team){.rank = grid->rank,
                          .size = size,
                          .context = grid,
                          .broadcast = team_broadcast,
                          .sum = team_sum,
                          .factor = team_factor,
                          .solve = team_solve,
                          .release = team_release};
    return RCIP_SUCCESS;
}

void scalapack_team_destroy(solver_team *team) {
    process_grid *grid = team->context;
    if (grid) {
        Cblacs_gridexit(grid->blacs);
        Cfree_blacs_system_handle(grid->handle);
        MPI_Comm_free(&grid->communicator);
        free(grid);
    }
    *team = (solver_team){0};
}
