#include "equations/bgkw/channel_kernel.h"

#include "compression/compression.h"
#include "equations/bgkw/channel_weights.h"

#include <pthread.h>

#define LEVEL_PANELS ((size_t)3)
#define LEVEL_ORDER (LEVEL_PANELS * PANEL_NODES)
#define SERIES_ROWS ((size_t)2 * ABRAMOWITZ_SERIES_TERMS)

/* On a type b mesh σ times as long as ABRAMOWITZ_SERIES_LIMIT, with σ ≤ 1, the matrix of κ is
 * Σ σ^(j+1) (series[2j] + series[2j + 1] ln σ). Written once. */
static double series[SERIES_ROWS][LEVEL_ORDER * LEVEL_ORDER];
static double series_size[ABRAMOWITZ_SERIES_TERMS]; /* bounds the row sums of term j */
static pthread_once_t series_once = PTHREAD_ONCE_INIT;

abramowitz_sum channel_kernel(void) {
    return abramowitz_sum_make(0, (double[]){-0.5 * M_2_SQRTPI, 0, M_2_SQRTPI, 0});
}

abramowitz_sum channel_single_kernel(int order, double factor) {
    double weights[ABRAMOWITZ_ORDERS] = {0};
    weights[order + 1] = factor * 0.5 * M_2_SQRTPI;
    return abramowitz_sum_make(0, weights);
}

/* Adds to `k`. The mesh is `length` mean free paths long. */
static void integrate_level(const abramowitz_sum *kernel, double length, bool whole, matrix k) {
    const double ends[LEVEL_PANELS + 1] = {0, 0.25, 0.5, 1};
    const size_t outermost = LEVEL_PANELS - 1;
    weight_queue queue = {.kernel = kernel, .knudsen = 1 / length};
    for (size_t panel = 0; panel < LEVEL_PANELS; panel++) {
        const size_t first = whole || panel == outermost ? 0 : outermost * PANEL_NODES;
        for (size_t row = first; row < LEVEL_ORDER; row++) {
            weight_queue_add(&queue, channel_target_at_node(ends, row), ends + panel, 1,
                             matrix_row(k, row) + panel * PANEL_NODES);
        }
    }
    weight_queue_flush(&queue);
}

static void build_series(void) {
    const abramowitz_sum kernel = channel_kernel();
    for (size_t j = 0; j < ABRAMOWITZ_SERIES_TERMS; j++) {
        abramowitz_sum parts[2] = {{.constant = 0}, {.constant = 0}};
        parts[0].log_series[j] = kernel.log_series[j];
        parts[0].plain_series[j] = kernel.plain_series[j];
        parts[1].plain_series[j] = kernel.log_series[j];
        for (size_t part = 0; part < (kernel.log_series[j] == 0 ? 1 : 2); part++) {
            integrate_level(&parts[part], ABRAMOWITZ_SERIES_LIMIT, true,
                            matrix_view(series[2 * j + part], LEVEL_ORDER, LEVEL_ORDER, false));
        }
        series_size[j] = (fabs(kernel.plain_series[j]) + 40 * fabs(kernel.log_series[j])) *
                         pow(ABRAMOWITZ_SERIES_LIMIT, (double)j + 1);
    }
}

static void sum_series(double scale, matrix k) {
    pthread_once(&series_once, build_series);
    const double log_scale = log(scale);
    double factors[SERIES_ROWS];
    double power = scale;
    size_t rows = 0;
    for (size_t j = 0; j < ABRAMOWITZ_SERIES_TERMS; j++) {
        factors[2 * j] = power;
        factors[2 * j + 1] = power * log_scale;
        rows = j == 0 || power * series_size[j] > DBL_EPSILON / 64 ? 2 * j + 2 : rows;
        power *= power < DBL_EPSILON ? 0 : scale;
    }
    double sum[LEVEL_ORDER * LEVEL_ORDER];
    matrix_multiply(1, matrix_view(factors, 1, rows, false),
                    matrix_view(series, rows, LEVEL_ORDER * LEVEL_ORDER, false), 0,
                    matrix_view(sum, 1, LEVEL_ORDER * LEVEL_ORDER, false));
    matrix_copy(matrix_view(sum, LEVEL_ORDER, LEVEL_ORDER, false), k);
}

void channel_kernel_level(const void *context, int level, bool whole, matrix k) {
    const double length = ldexp(*(const double *)context, 1 - level);
    if (level != COMPRESSION_LIMIT && length <= ABRAMOWITZ_SERIES_LIMIT) {
        sum_series(length / ABRAMOWITZ_SERIES_LIMIT, k);
        return;
    }
    matrix_zero(k); /* which is the limit, as the kernel is only weakly singular */
    if (level != COMPRESSION_LIMIT) {
        const abramowitz_sum kernel = channel_kernel();
        integrate_level(&kernel, length, whole, k);
    }
}
