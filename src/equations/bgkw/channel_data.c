#include "equations/bgkw/channel_data.h"

#include "base/error.h"
#include "formula/formula.h"
#include "special/abramowitz.h"

#include <string.h>

enum {
    CHUNK = 128
};

const char *const channel_flow_names[] = {"couette", "poiseuille", "thermal-creep", NULL};

rcip_code channel_data_make(const rcip_data *source, double knudsen, channel_data *data,
                            rcip_error *error) {
    *data = (channel_data){DATA_OF_USER, knudsen, source, 0};
    if (source->formula) {
        for (formula_variable variable = 0; variable < VARIABLE_COUNT; variable++) {
            if (variable != VARIABLE_X && formula_uses(source->formula, variable)) {
                return error_set(error, RCIP_INVALID_INPUT,
                                 "a formula for bgkw can depend on x only");
            }
        }
    }
    if (source->formula || source->callback) {
        return RCIP_SUCCESS;
    }
    for (data->kind = 0; source->name && data->kind < DATA_OF_USER; data->kind++) {
        if (strcmp(channel_flow_names[data->kind], source->name) == 0) {
            return RCIP_SUCCESS;
        }
    }
    return error_set(error, RCIP_INVALID_INPUT, "bgkw has no flow named '%s'",
                     source->name ? source->name : "");
}

/* A named flow has one term per wall. Terms that vanish at their wall do not cancel at large k;
 * at small k, Couette flow needs terms that vanish far from it. */
static abramowitz_sum wall_term(const channel_data *data) {
    const double scale = 0.25 * M_2_SQRTPI; /* 1/(2√π) */
    if (data->kind == DATA_THERMAL_CREEP) {
        return abramowitz_sum_make(0, (double[]){0, -0.5 * scale, 0, scale});
    }
    const double weights[] = {0, data->kind == DATA_COUETTE ? scale : -scale, 0, 0};
    const abramowitz_sum plain = abramowitz_sum_make(0, weights);
    return data->kind == DATA_COUETTE && data->knudsen < 1
               ? plain
               : abramowitz_sum_make(-plain.plain_series[0], weights);
}

static void sample_flow(const channel_data *data, size_t count, const double *distances,
                        double complex (*values)[WALLS]) {
    const abramowitz_sum term = wall_term(data);
    const double k = data->knudsen;
    double near[CHUNK];
    double far[CHUNK];
    for (size_t j = 0; j < count; j++) {
        near[j] = distances[j] / k;
        far[j] = (1 - distances[j]) / k;
    }
    abramowitz_sum_evaluate(&term, count, near, near);
    abramowitz_sum_evaluate(&term, count, far, far);
    const bool is_odd = data->kind == DATA_COUETTE;
    for (size_t j = 0; j < count; j++) {
        const double value = is_odd ? near[j] - far[j] : k * (near[j] + far[j]);
        values[j][WALL_UPPER] = value;
        values[j][WALL_LOWER] = is_odd ? -value : value;
    }
}

static bool sample_side(const rcip_data *source, size_t wall, size_t count, const double *distances,
                        double complex *values) {
    const double sign = wall_sign(wall);
    if (source->formula) {
        double change[CHUNK];
        for (size_t j = 0; j < count; j++) {
            change[j] = -sign * distances[j];
        }
        const formula_points points = {count, {[VARIABLE_X] = 0.5 * sign}, {[VARIABLE_X] = change}};
        return formula_evaluate(source->formula, &points, values);
    }
    double complex offset[CHUNK];
    double complex normal[CHUNK];
    for (size_t j = 0; j < count; j++) {
        offset[j] = -sign * distances[j];
        normal[j] = sign;
    }
    source->callback(source->context, &(rcip_points){count, 0.5 * sign, offset, normal}, values);
    return true;
}

bool channel_data_sample(const channel_data *data, size_t count, const double *distances,
                         double complex (*values)[WALLS]) {
    for (size_t start = 0; start < count; start += CHUNK) {
        const size_t length = size_min(CHUNK, count - start);
        if (data->kind != DATA_OF_USER) {
            sample_flow(data, length, distances + start, values + start);
            continue;
        }
        for (size_t wall = 0; wall < WALLS; wall++) {
            double complex side[CHUNK];
            if (!sample_side(data->source, wall, length, distances + start, side)) {
                return false;
            }
            for (size_t j = 0; j < length; j++) {
                values[start + j][wall] = side[j];
            }
        }
    }
    return true;
}

rcip_code channel_data_sample_finite(const channel_data *data, size_t count,
                                     const double *distances, double complex (*values)[WALLS],
                                     rcip_error *error) {
    if (!channel_data_sample(data, count, distances, values)) {
        return error_no_memory(error);
    }
    for (size_t j = count * WALLS; j-- > 0;) {
        if (!complex_is_finite(values[j / WALLS][j % WALLS])) {
            return error_set(error, RCIP_UNSOLVABLE,
                             "the right-hand side is not finite at x = %.9g",
                             wall_position(j % WALLS, distances[j / WALLS]));
        }
    }
    return RCIP_SUCCESS;
}

/* Compares samples with the formula's plain value at the same x, which rounds differently. */
bool channel_data_measure_rounding(channel_data *data) {
    enum {
        POINTS = 16
    };
    const rcip_formula *formula = data->source->formula;
    double difference = 0;
    for (int j = 0; formula && j < POINTS; j++) {
        const double distance = 0.5 - (0.5 - (j + M_SQRT1_2) / (2 * POINTS));
        double complex sample[1][WALLS];
        if (!channel_data_sample(data, 1, &distance, sample)) {
            return false;
        }
        for (size_t wall = 0; wall < WALLS; wall++) {
            const formula_points point = {1, {[VARIABLE_X] = wall_position(wall, distance)}, {0}};
            double complex plain = 0;
            if (!formula_evaluate(formula, &point, &plain)) {
                return false;
            }
            difference += complex_size(plain - sample[0][wall]);
        }
    }
    data->rounding = difference / (WALLS * POINTS);
    return true;
}

bool channel_data_at_walls(const channel_data *data, double complex values[WALLS]) {
    const double distances[] = {0, 1e-280, 1e-200, 0.1};
    double complex samples[4][WALLS];
    if (!channel_data_sample(data, 4, distances, samples)) {
        return false;
    }
    /* A formula such as d log d has no value at the wall, but it settles on the way there. */
    for (size_t wall = 0; wall < WALLS; wall++) {
        const double complex deepest = samples[1][wall];
        const double size = complex_size(deepest) + complex_size(samples[3][wall]);
        const bool settles = complex_size(deepest - samples[2][wall]) <= 64 * DBL_EPSILON * size;
        values[wall] = !complex_is_finite(samples[0][wall]) && settles ? deepest : samples[0][wall];
    }
    return true;
}
