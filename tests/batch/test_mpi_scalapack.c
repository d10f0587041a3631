/* Every rank runs every test. Solutions are chosen first, and b is their product with a. */
#include "support/check.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "batch/scalapack.h"

typedef enum {
    SOUND,
    ZERO_COLUMN,
    NAN_ENTRY,
    NO_MEMORY
} fault;

/* Faults sit in the last tile, so that only one rank sees them. */
typedef struct {
    size_t order;
    bool is_complex;
    fault fault;
    atomic_size_t *entries_filled;
} test_matrix;

/* Small noise plus a cyclic shift: well conditioned, unsymmetric, and in need of pivoting. */
static double complex entry(const test_matrix *a, size_t i, size_t j) {
    if (j == a->order - 1 && (a->fault == ZERO_COLUMN || (a->fault == NAN_ENTRY && i == j))) {
        return a->fault == ZERO_COLUMN ? 0 : NAN;
    }
    uint64_t seed = (i * 7919 + j) * (j * 104729 + 3 * i + 1);
    const double re = random_uniform(&seed, -1, 1);
    const double im = a->is_complex ? random_uniform(&seed, -1, 1) : 0;
    return CMPLX(re, im) / (double)a->order + (j == (i + 70) % a->order ? 3 : 0);
}

static bool fill(const void *context, size_t row, size_t column, matrix tile) {
    const test_matrix *a = context;
    for (size_t i = 0; i < tile.rows; i++) {
        for (size_t j = 0; j < tile.columns; j++) {
            matrix_set(tile, i, j, entry(a, row + i, column + j));
        }
    }
    if (a->entries_filled) {
        *a->entries_filled += tile.rows * tile.columns;
    }
    return a->fault != NO_MEMORY || row + tile.rows < a->order || column + tile.columns < a->order;
}

static rcip_code factor(const solver_team *team, const test_matrix *a, void **factors) {
    const tiled_matrix tiles = {a->order, a->is_complex, fill, a};
    return team->factor(team->context, &tiles, factors, NULL);
}

static double complex solution(size_t i, size_t k) {
    return CMPLX((double)((i + 3 * k) % 11) - 5, (double)((2 * i + k) % 7) - 3);
}

/* b is a view with one spare column, which must stay as it is. */
static void check_solve(const solver_team *team, const test_matrix *a, const void *factors,
                        size_t count) {
    double complex *data = test_calloc(a->order * (count + 1), sizeof *data);
    const matrix padded = matrix_view(data, a->order, count + 1, true);
    for (size_t i = 0; i < a->order; i++) {
        double complex *row = matrix_complex_row(padded, i);
        for (size_t j = 0; j < a->order; j++) {
            const double complex value = entry(a, i, j);
            for (size_t k = 0; k < count; k++) {
                row[k] += value * solution(j, k);
            }
        }
        row[count] = 42;
    }
    assert_int_equal(team->solve(team->context, factors, matrix_columns(padded, 0, count), NULL),
                     RCIP_SUCCESS);
    for (size_t i = 0; i < a->order; i++) {
        for (size_t k = 0; k < count; k++) {
            assert_absolute(matrix_get(padded, i, k), solution(i, k), 1e-13);
        }
        assert_absolute(matrix_get(padded, i, count), 42, 0);
    }
    test_free(data);
}

static void check_system(const solver_team *team, size_t order, bool is_complex, size_t count) {
    const test_matrix a = {.order = order, .is_complex = is_complex};
    void *factors = NULL;
    assert_int_equal(factor(team, &a, &factors), RCIP_SUCCESS);
    check_solve(team, &a, factors, count);
    team->release(team->context, factors);
}

static void solves_with_ragged_tiles_and_idle_ranks(void **state) {
    const size_t orders[] = {1, 64, 65, 200};
    for (size_t j = 0; j < sizeof orders / sizeof *orders; j++) {
        check_system(*state, orders[j], false, 1 + j);
        check_system(*state, orders[j], true, 1 + j);
    }
}

static void solves_blocks_wider_than_a_tile(void **state) {
    check_system(*state, 70, false, 67);
    check_system(*state, 70, true, 67);
}

static void keeps_several_factorizations(void **state) {
    const solver_team *team = *state;
    const test_matrix a[] = {{.order = 80}, {.order = 130, .is_complex = true}};
    void *factors[2] = {NULL, NULL};
    for (size_t j = 0; j < 2; j++) {
        assert_int_equal(factor(team, &a[j], &factors[j]), RCIP_SUCCESS);
    }
    for (size_t j = 0; j < 4; j++) {
        check_solve(team, &a[j % 2], factors[j % 2], j);
    }
    team->release(team->context, factors[0]);
    team->release(team->context, factors[1]);
}

static void each_rank_fills_only_its_share(void **state) {
    const solver_team *team = *state;
    atomic_size_t filled = 0;
    const test_matrix a = {.order = team->size == 3 ? 192 : 128, .entries_filled = &filled};
    void *factors = NULL;
    assert_int_equal(factor(team, &a, &factors), RCIP_SUCCESS);
    assert_int_equal(filled * (size_t)team->size, a.order * a.order);
    team->release(team->context, factors);
}

static void one_ranks_fault_reaches_all(void **state) {
    const rcip_code codes[] = {[ZERO_COLUMN] = RCIP_UNSOLVABLE,
                               [NAN_ENTRY] = RCIP_UNSOLVABLE,
                               [NO_MEMORY] = RCIP_NO_MEMORY};
    for (fault kind = ZERO_COLUMN; kind <= NO_MEMORY; kind++) {
        const test_matrix a = {.order = 100, .fault = kind};
        void *factors = state;
        assert_int_equal(factor(*state, &a, &factors), codes[kind]);
        assert_null(factors);
    }
    check_system(*state, 10, true, 1);
}

static void refuses_shares_beyond_32_bit_indices(void **state) {
    const test_matrix a = {.order = 100000};
    void *factors = NULL;
    assert_int_equal(factor(*state, &a, &factors), RCIP_TOO_LARGE);
}

static void sums_and_broadcasts(void **state) {
    const solver_team *team = *state;
    double values[] = {1, team->rank};
    team->sum(team->context, values, 2);
    assert_absolute(values[0], team->size, 0);
    assert_absolute(values[1], team->size * (team->size - 1) / 2.0, 0);
    int sender = team->rank;
    team->broadcast(team->context, &sender, sizeof sender, team->size - 1);
    assert_int_equal(sender, team->size - 1);
}

/* The groups make different numbers of calls, so any talk between them would hang. */
static void groups_work_independently(void **state) {
    const int group = ((const solver_team *)*state)->rank % 2;
    MPI_Comm communicator = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, group, 0, &communicator);
    for (int round = 0; round <= group; round++) {
        solver_team team;
        assert_int_equal(scalapack_team_create(communicator, &team, NULL), RCIP_SUCCESS);
        check_system(&team, group ? 70 : 90, group, 2);
        scalapack_team_destroy(&team);
    }
    MPI_Comm_free(&communicator);
}

int main(void) {
    int provided = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    solver_team team;
    if (scalapack_team_create(MPI_COMM_WORLD, &team, NULL) != RCIP_SUCCESS) {
        return EXIT_FAILURE;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(solves_with_ragged_tiles_and_idle_ranks, &team),
        cmocka_unit_test_prestate(solves_blocks_wider_than_a_tile, &team),
        cmocka_unit_test_prestate(keeps_several_factorizations, &team),
        cmocka_unit_test_prestate(each_rank_fills_only_its_share, &team),
        cmocka_unit_test_prestate(one_ranks_fault_reaches_all, &team),
        cmocka_unit_test_prestate(refuses_shares_beyond_32_bit_indices, &team),
        cmocka_unit_test_prestate(sums_and_broadcasts, &team),
        cmocka_unit_test_prestate(groups_work_independently, &team),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    scalapack_team_destroy(&team);
    MPI_Finalize();
    return failures;
}
