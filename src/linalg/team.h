/* Processes that solve one problem together. The batch program supplies these operations over
 * MPI and ScaLAPACK. All are collective: every member makes the same calls in the same order,
 * from outside parallel regions. */
#ifndef RCIP_LINALG_TEAM_H
#define RCIP_LINALG_TEAM_H

#include "linalg/matrix.h"
#include "rcip/rcip.h"

/* A square matrix given by its tiles. */
typedef struct {
    size_t order;
    bool is_complex;
    /* Writes the entries from (row, column) on. Safe from several threads; any tile is allowed,
     * and edges at multiples of 64 waste least. False when memory runs out. */
    bool (*fill)(const void *context, size_t row, size_t column, matrix tile);
    const void *context;
} tiled_matrix;

typedef struct solver_team {
    int rank, size;
    void *context;
    void (*broadcast)(void *context, void *data, size_t bytes, int root);
    /* In place; every member gets the same sums. */
    void (*sum)(void *context, double *values, size_t count);
    /* Each member fills only its own tiles. All get the same code; RCIP_UNSOLVABLE if singular. */
    rcip_code (*factor)(void *context, const tiled_matrix *a, void **factors, rcip_error *error);
    /* b = a⁻¹ b for complex b, which every member holds whole, before and after. */
    rcip_code (*solve)(void *context, const void *factors, matrix b, rcip_error *error);
    void (*release)(void *context, void *factors);
} solver_team;

#endif
