/* Inside, outside or on the boundary.
 *
 * A ray to the right crosses the outline's chords an odd number of times from inside. A point
 * between a chord and its curve changes sides once more. */
#include "geometry/outline.h"

#include <stdint.h>

/* The curve's point that has the same projection on the chord as `offset`, by Newton's method. */
static double complex point_across(const arm *a, const outline_piece *piece, double complex chord,
                                   double share, double complex offset) {
    double d = piece->from + share * (piece->to - piece->from);
    double complex on_curve = 0;
    for (int step = 0; step < 20; step++) {
        double complex velocity = 0;
        arm_evaluate(a, 1, &d, &on_curve, &velocity, NULL);
        const double shift = creal((offset - on_curve) / chord) / creal(velocity / chord);
        if (fabs(shift) <= 1e-9 * fmin(d, piece->to - piece->from)) {
            return on_curve + shift * velocity;
        }
        d = fmax(d + shift, 0);
    }
    return on_curve;
}

typedef struct {
    bool is_inside;
    double distance; /* to `nearest`, if that is within rounding */
    place nearest;
} ray_cast;

static void cross_piece(const rcip_boundary *boundary, const outline_piece *piece,
                        double complex point, ray_cast *cast) {
    const arm *a = &boundary->arms[piece->arm];
    const split_point target = {point, 0};
    const double complex from_start = split_difference(target, piece->end[0]);
    const double complex chord = split_difference(piece->end[1], piece->end[0]);
    const double cross = creal(chord) * cimag(from_start) - cimag(chord) * creal(from_start);
    /* A tie counts the point as slightly higher. */
    const bool is_left = cross > 0 || (cross == 0 && creal(chord) > 0);
    const bool start_is_above = cimag(from_start) < 0;
    const bool end_is_above = cimag(split_difference(target, piece->end[1])) < 0;
    cast->is_inside ^= start_is_above != end_is_above && is_left == end_is_above;

    const double complex offset = point - a->vertex;
    const double tolerance = DBL_EPSILON * (3 * complex_size(point) + 16 * complex_size(offset));
    const double length = sqrt(complex_norm(chord));
    if (fabs(cross) > length * (piece->bulge + tolerance)) {
        return;
    }
    if (piece->from == 0 && cabs(offset) <= 3 * DBL_EPSILON * cabs(point)) {
        cast->distance = -1;
        cast->nearest = (place){PLACE_AT_VERTEX, piece->arm, 0};
    }
    const double share = creal(from_start / chord);
    const double slack = tolerance / length;
    if (share <= (piece->from == 0 ? 0 : -slack) || share > 1 + slack) {
        return;
    }
    const double complex across = a->path ? point_across(a, piece, chord, share, offset)
                                          : creal(offset / a->velocity) * a->velocity;
    const double height = cimag((offset - across) / chord) * length;
    cast->is_inside ^= a->path && share > 0 && share < 1 && (height > 0) != is_left;
    if (fabs(height) <= tolerance && fabs(height) < cast->distance) {
        cast->distance = fabs(height);
        cast->nearest = (place){PLACE_ON_ARM, piece->arm, across};
    }
}

static place locate_among(const rcip_boundary *boundary, double complex point, size_t skipped) {
    box ray = box_around(point, boundary_resolution(boundary, point));
    ray.right = INFINITY;
    ray_cast cast = {.distance = INFINITY};
    box_search search = box_search_start(&boundary->piece_tree, ray);
    for (size_t k = 0; box_search_next(&search, &k);) {
        if (boundary->arms[boundary->pieces[k].arm].component != skipped) {
            cross_piece(boundary, &boundary->pieces[k], point, &cast);
        }
    }
    if (isfinite(cast.distance)) {
        return cast.nearest;
    }
    return (place){.kind = cast.is_inside ? PLACE_INSIDE : PLACE_OUTSIDE};
}

place boundary_locate(const rcip_boundary *boundary, double complex point) {
    return locate_among(boundary, point, SIZE_MAX);
}

bool locate_nesting(const rcip_boundary *boundary) {
    for (size_t k = 0; k < boundary->segment_count; k++) {
        const segment *s = &boundary->segments[k];
        if ((k == 0 || s[-1].component != s->component) &&
            locate_among(boundary, s->start, s->component).kind == PLACE_INSIDE) {
            return true;
        }
    }
    return false;
}
