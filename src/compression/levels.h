/* Private to this folder: what a compression stores, and one level's algebra.
 *
 * A sector is the whole problem, or the even or odd part of a mirrored one. With A the R of the
 * level below, a level's matrix is M = [A⁻¹ U; V I + D], outermost ring last. */
#ifndef RCIP_COMPRESSION_LEVELS_H
#define RCIP_COMPRESSION_LEVELS_H

#include "compression/compression.h"

typedef struct {
    matrix u, v;
    matrix merged;  /* [T G] = P_Wᵀ A [P U] */
    matrix coupled; /* [H S] = [V A P, D − V A U]; S holds D until the level is eliminated */
    matrix inverse; /* E = (I + S)⁻¹ */
} level_factors;

typedef struct {
    double fixed_point_error;
    double decay[COMPRESSION_MAX_BLOCK]; /* spectral radii of the limit map */
} compression_summary;

struct compression {
    compression_shape shape;
    int levels;
    bool has_initializer;
    size_t sectors;
    size_t ring, order, inner; /* of a sector: a ring, R, and R less its outermost ring */
    matrix prolong;            /* P without the outermost ring, of K's type */
    matrix merge;              /* P_Wᵀ likewise, real */
    size_t doubles;
    double *contents; /* the summary, R, then each sector's matrices */
};

compression_summary *compression_summary_of(const compression *c);
/* Levels from c->levels on share the factors of the fixed point. */
level_factors compression_level(const compression *c, size_t sector, int level);
/* The R below the last level: R∗, or the paper's R₀. */
matrix compression_bottom(const compression *c, size_t sector);
/* The linear part of r ↦ level_forward(r) at the fixed point. */
matrix compression_limit_map(const compression *c, size_t sector);

/* Vectors of a mirrored problem list the even part, (arm 0 + arm 1)/2, and then the odd part. */
void sectors_split(const compression *c, matrix whole, matrix parts);
void sectors_join(const compression *c, matrix parts, matrix whole);

/* Turns the R below a level into the level's own. `work` holds 2 order² entries. */
bool level_eliminate(const compression *c, level_factors level, matrix r, double *work);

/* outer = P_Wᵀ M⁻¹ (F{A⁻¹ below} + f°) for all sectors. Overwrites f, one ring split by sector. */
void level_forward(const compression *c, int level, matrix below, matrix f, matrix outer);

/* The R∗ that a level with this K° (u, v and D in place) maps to itself. */
rcip_code fixed_point_solve(const compression *c, level_factors level, matrix r, rcip_error *error);

/* One Newton step for that R∗. `defect` is what the level, already eliminated, changes in it. False
 * when memory runs out. */
bool fixed_point_polish(const compression *c, level_factors level, matrix map, matrix defect,
                        matrix r);

#endif
