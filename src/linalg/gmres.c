#include "linalg/gmres.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_ITERATIONS = 2000,
    MAX_COLUMNS = 32,
    BASIS_CHUNK = 16 /* vectors per allocation */
};

/* Columns advance together while one vector of each fits in this many entries. */
static const size_t block_entries = 250000;

typedef struct {
    size_t order;
    int steps;
    bool is_done;
    double norm; /* of b */
    double complex *chunks[MAX_ITERATIONS / BASIS_CHUNK + 1];
    double complex *triangle[MAX_ITERATIONS]; /* columns of the rotated Hessenberg matrix */
    double complex cosine[MAX_ITERATIONS];
    double sine[MAX_ITERATIONS];
    double complex rotated[MAX_ITERATIONS + 1]; /* e₁ under the same rotations */
} krylov_space;

static double complex *basis_vector(const krylov_space *space, int index) {
    return space->chunks[index / BASIS_CHUNK] + (size_t)(index % BASIS_CHUNK) * space->order;
}

/* Copies a column to basis vector `index`; NULL when memory runs out. */
static double complex *load_vector(krylov_space *space, int index, matrix from, size_t column) {
    if (index % BASIS_CHUNK == 0) {
        space->chunks[index / BASIS_CHUNK] =
            memory_allocate_doubles(2 * space->order * BASIS_CHUNK);
        if (!space->chunks[index / BASIS_CHUNK]) {
            return NULL;
        }
    }
    double complex *vector = basis_vector(space, index);
    cblas_zcopy((int)space->order, matrix_complex_row(from, 0) + column, (int)from.stride, vector,
                1);
    return vector;
}

static double normalize(size_t order, double complex *vector) {
    const double norm = cblas_dznrm2((int)order, vector, 1);
    if (norm > DBL_MIN) {
        cblas_zdscal((int)order, 1 / norm, vector, 1);
    }
    return norm;
}

/* Modified Gram–Schmidt, then the Givens rotations. */
static bool extend(krylov_space *space, matrix products, size_t column, double tolerance) {
    const int step = space->steps;
    const int order = (int)space->order;
    double complex *vector = load_vector(space, step + 1, products, column);
    double complex *h = space->triangle[step] = malloc((size_t)(step + 1) * sizeof *h);
    if (!vector || !h) {
        return false;
    }
    for (int k = 0; k <= step; k++) {
        cblas_zdotc_sub(order, basis_vector(space, k), 1, vector, 1, &h[k]);
        const double complex negated = -h[k];
        cblas_zaxpy(order, &negated, basis_vector(space, k), 1, vector, 1);
    }
    const double below = normalize(space->order, vector);
    h[step] += 1;
    for (int k = 0; k < step; k++) {
        const double complex upper = conj(space->cosine[k]) * h[k] + space->sine[k] * h[k + 1];
        h[k + 1] = space->cosine[k] * h[k + 1] - space->sine[k] * h[k];
        h[k] = upper;
    }
    const double radius = hypot(cabs(h[step]), below);
    space->cosine[step] = h[step] / radius;
    space->sine[step] = below / radius;
    h[step] = radius;
    space->rotated[step + 1] = -space->sine[step] * space->rotated[step];
    space->rotated[step] *= conj(space->cosine[step]);
    space->steps++;
    space->is_done =
        !(cabs(space->rotated[step + 1]) > tolerance) || space->steps == MAX_ITERATIONS;
    return true;
}

typedef struct {
    krylov_space *const *spaces;
    matrix products;
    double tolerance;
} arnoldi_step;

static bool extend_active(const void *context, size_t column) {
    const arnoldi_step *step = context;
    return extend(step->spaces[column], step->products, column, step->tolerance);
}

static solve_record finish(krylov_space *space, matrix b, size_t column) {
    const solve_record record = {space->steps, cabs(space->rotated[space->steps])};
    matrix_zero(matrix_columns(b, column, 1));
    for (int k = space->steps - 1; k >= 0; k--) {
        const double complex y = space->rotated[k] / space->triangle[k][k];
        for (int i = 0; i < k; i++) {
            space->rotated[i] -= y * space->triangle[k][i];
        }
        const double complex factor = y * space->norm;
        cblas_zaxpy((int)space->order, &factor, basis_vector(space, k), 1,
                    matrix_complex_row(b, 0) + column, (int)b.stride);
    }
    return record;
}

static void release(krylov_space *space) {
    for (int k = 0; k <= MAX_ITERATIONS / BASIS_CHUNK; k++) {
        free(space->chunks[k]);
    }
    for (int k = 0; k <= space->steps && k < MAX_ITERATIONS; k++) {
        free(space->triangle[k]);
    }
}

/* `work` holds two blocks of the size of b. */
static rcip_code iterate(linear_map a, matrix b, double tolerance, krylov_space *spaces,
                         double complex *work, rcip_error *error) {
    for (size_t c = 0; c < b.columns; c++) {
        spaces[c].order = b.rows;
        double complex *first = load_vector(&spaces[c], 0, b, c);
        if (!first) {
            return error_no_memory(error);
        }
        spaces[c].norm = normalize(b.rows, first);
        spaces[c].is_done = spaces[c].norm <= DBL_MIN;
        spaces[c].rotated[0] = spaces[c].is_done ? 0 : 1;
    }
    for (;;) {
        krylov_space *active[MAX_COLUMNS];
        size_t count = 0;
        for (size_t c = 0; c < b.columns; c++) {
            if (!spaces[c].is_done) {
                active[count++] = &spaces[c];
            }
        }
        if (count == 0) {
            return RCIP_SUCCESS;
        }
        for (size_t c = 0; c < count; c++) {
            cblas_zcopy((int)b.rows, basis_vector(active[c], active[c]->steps), 1, work + c,
                        (int)count);
        }
        const matrix products = matrix_view(work + b.rows * count, b.rows, count, true);
        const rcip_code code =
            a.apply(a.context, matrix_view(work, b.rows, count, true), products, error);
        if (code) {
            return code;
        }
        const arnoldi_step step = {active, products, tolerance};
        if (!parallel_for(count, true, extend_active, &step)) {
            return error_no_memory(error);
        }
    }
}

rcip_code gmres_solve(linear_map a, matrix b, double tolerance, solve_record *records,
                      rcip_error *error) {
    const size_t together = size_max(1, size_min(MAX_COLUMNS, block_entries / b.rows));
    rcip_code code = RCIP_SUCCESS;
    for (size_t first = 0; first < b.columns && !code; first += together) {
        const matrix block = matrix_columns(b, first, size_min(together, b.columns - first));
        krylov_space *spaces = calloc(block.columns, sizeof *spaces);
        double complex *work = malloc(2 * block.rows * block.columns * sizeof *work);
        code = spaces && work ? iterate(a, block, tolerance, spaces, work, error)
                              : error_no_memory(error);
        for (size_t c = 0; spaces && c < block.columns; c++) {
            if (!code) {
                records[first + c] = finish(&spaces[c], block, c);
            }
            release(&spaces[c]);
        }
        free(spaces);
        free(work);
    }
    return code;
}
