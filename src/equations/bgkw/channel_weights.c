#include "equations/bgkw/channel_weights.h"

#include "base/simd.h"
#include "equations/bgkw/channel_data.h"
#include "quadrature/product.h"

#include <pthread.h>
#include <string.h>

/* In mean free paths. Beyond it every kernel is below 1e-26. */
static const double kernel_reach = 200;
/* Gauss's rule is exact to rounding on [s, 3s] for a kernel that is singular at 0. */
static const double piece_growth = 3;

/* What Gauss's rule on [0, 1] lacks for ∫ p(s) ln s ds. Written once. */
static double log_correction[PANEL_NODES];
static pthread_once_t log_correction_once = PTHREAD_ONCE_INIT;

static void build_log_correction(void) {
    const legendre_rule *gauss = legendre();
    product_log_weights(-1, log_correction);
    for (size_t j = 0; j < PANEL_NODES; j++) {
        log_correction[j] =
            0.5 * (log_correction[j] - gauss->weight[j] * log(2 * gauss->fraction[j]));
    }
}

channel_target channel_target_at_node(const double *ends, size_t index) {
    ends += index / PANEL_NODES;
    return (channel_target){ends[0],
                            (ends[1] - ends[0]) * legendre()->fraction[index % PANEL_NODES]};
}

channel_target channel_target_mirrored(channel_target target) {
    return (channel_target){0.5, (0.5 - target.origin) - target.offset};
}

/* Hands the weights of a piece's own nodes on to those of its panel, by the transpose of
 * barycentric interpolation. */
SIMD_INLINE void spread_piece(const legendre_rule *gauss, const panel_piece *piece,
                              const double *own) {
    double basis[PANEL_NODES][PANEL_NODES];
    double position[PANEL_NODES];
    double share[PANEL_NODES] = {0};
    const double first = (piece->side * piece->distance - piece->start) / piece->width;
    const double span = piece->side * piece->length / piece->width;
    for (size_t i = 0; i < PANEL_NODES; i++) {
        position[i] = first + span * gauss->fraction[i];
    }
    for (size_t j = 0; j < PANEL_NODES; j++) {
#pragma omp simd
        for (size_t i = 0; i < PANEL_NODES; i++) {
            /* The tiny term only shows where a position falls on a node. */
            basis[j][i] = gauss->barycentric[j] / ((position[i] - gauss->fraction[j]) + 1e-100);
            share[i] += basis[j][i];
        }
    }
    for (size_t i = 0; i < PANEL_NODES; i++) {
        share[i] = own[i] / share[i];
    }
    for (size_t j = 0; j < PANEL_NODES; j++) {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t i = 0; i < PANEL_NODES; i++) {
            sum += basis[j][i] * share[i];
        }
        piece->weights[j] += sum;
    }
}

SIMD_INLINE void integrate_body(const weight_queue *queue, const legendre_rule *gauss) {
    double distances[WEIGHT_QUEUE_PIECES][PANEL_NODES];
    double values[WEIGHT_QUEUE_PIECES][PANEL_NODES];
    for (size_t p = 0; p < queue->count; p++) {
        const panel_piece *piece = &queue->pieces[p];
        for (size_t i = 0; i < PANEL_NODES; i++) {
            distances[p][i] = piece->distance + piece->length * gauss->fraction[i];
        }
    }
    abramowitz_sum_evaluate(queue->kernel, queue->count * PANEL_NODES, (double *)distances,
                            (double *)values);
    for (size_t p = 0; p < queue->count; p++) {
        const panel_piece *piece = &queue->pieces[p];
        double own[PANEL_NODES] = {0};
        if (piece->distance == 0) {
            abramowitz_sum_log_factor(queue->kernel, PANEL_NODES, distances[p], own);
        }
        for (size_t i = 0; i < PANEL_NODES; i++) {
            own[i] = piece->factor * piece->length *
                     (0.5 * gauss->weight[i] * values[p][i] + log_correction[i] * own[i]);
        }
        if (piece->length != piece->width) {
            spread_piece(gauss, piece, own);
            continue;
        }
        for (size_t i = 0; i < PANEL_NODES; i++) {
            piece->weights[piece->side > 0 ? i : PANEL_NODES - 1 - i] += own[i];
        }
    }
}

SIMD_DISPATCH(integrate, integrate_body, (const weight_queue *queue, const legendre_rule *gauss),
              (queue, gauss))

void weight_queue_flush(weight_queue *queue) {
    pthread_once(&log_correction_once, build_log_correction);
    if (queue->count) {
        integrate(queue, legendre());
    }
    queue->count = 0;
}

/* The part of the panel from piece.distance to `end`, in pieces that grow away from the target. */
static void add_side(weight_queue *queue, panel_piece piece, double end) {
    const double begin = piece.distance;
    while (piece.distance < kernel_reach) {
        const double limit =
            piece.distance == 0 ? ABRAMOWITZ_SERIES_LIMIT : piece_growth * piece.distance;
        const bool is_last = end <= limit;
        /* A difference would lose the width of a small panel far away. */
        const bool is_whole = is_last && piece.distance == begin && begin > 0;
        piece.length = is_whole ? piece.width : (is_last ? end : limit) - piece.distance;
        queue->pieces[queue->count++] = piece;
        if (queue->count == WEIGHT_QUEUE_PIECES) {
            weight_queue_flush(queue);
        }
        if (is_last) {
            return;
        }
        piece.distance = limit;
    }
}

void weight_queue_add(weight_queue *queue, channel_target target, const double *ends, double factor,
                      double weights[PANEL_NODES]) {
    const double k = queue->knudsen;
    const double start = ((ends[0] - target.origin) - target.offset) / k;
    const double end = ((ends[1] - target.origin) - target.offset) / k;
    panel_piece piece = {weights, factor, .start = start, .width = (ends[1] - ends[0]) / k};
    if (end > 0) {
        piece.side = 1;
        piece.distance = larger(0, start);
        add_side(queue, piece, end);
    }
    if (start < 0) {
        piece.side = -1;
        piece.distance = larger(0, -end);
        add_side(queue, piece, -start);
    }
}

void channel_weights_row(const abramowitz_sum *kernel, double knudsen, channel_target target,
                         const double *ends, size_t panels, double *weights) {
    weight_queue queue = {.kernel = kernel, .knudsen = knudsen};
    memset(weights, 0, panels * PANEL_NODES * sizeof *weights);
    for (size_t panel = 0; panel < panels; panel++) {
        weight_queue_add(&queue, target, ends + panel, 1, weights + panel * PANEL_NODES);
    }
    weight_queue_flush(&queue);
}

channel_sum channel_weights_apply(const double *weights, const double complex *column,
                                  size_t count) {
    channel_sum sum = {0, 0};
    for (size_t start = 0; start < count; start += PANEL_NODES) {
        double complex panel = 0;
        for (size_t j = start; j < start + PANEL_NODES; j++) {
            const double complex term = weights[j] * column[j * WALLS];
            panel += term;
            sum.size += complex_size(term);
        }
        sum.value += panel;
    }
    return sum;
}
