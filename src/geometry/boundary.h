/* The boundary: segments between singular points, each seen as two arms, one from either end.
 *
 * Singular point c is the start of segment c. Its arm 2c runs along that segment, and its arm
 * 2c + 1 runs back along the previous one. */
#ifndef RCIP_GEOMETRY_BOUNDARY_H
#define RCIP_GEOMETRY_BOUNDARY_H

#include "geometry/box_tree.h"
#include "rcip/rcip.h"

/* base + offset, a sum that is never formed. */
typedef struct {
    double complex base, offset;
} split_point;

static inline double complex split_difference(split_point a, split_point b) {
    return (a.base - b.base) + (a.offset - b.offset);
}

static inline double complex split_sum(split_point a) {
    return a.base + a.offset;
}

/* For messages: printf(POINT_FORMAT, POINT_ARGUMENTS(z)). Adding 0 turns −0 into 0. */
#define POINT_FORMAT "(%.10g, %.10g)"
#define POINT_ARGUMENTS(z) creal(z) + 0.0, cimag(z) + 0.0

/* z(s), z′(s) and z″(s). */
typedef struct {
    rcip_formula *derivative[3];
} curve;

typedef struct {
    double complex start;
    curve *path; /* NULL for a straight edge; owned by the segment that starts at s = 0 */
    double from, to;
    size_t component;
} segment;

/* The parameter d runs from 0 at the singular point to `span` at the segment's other end. */
typedef struct {
    double complex vertex;
    double complex velocity; /* dz/dd at the vertex */
    double complex normal;   /* outward, at the vertex */
    double complex bisector; /* of the two arms' normals */
    const curve *path;
    double s, direction, span; /* the curve's parameter is s + direction d */
    double complex drift;      /* added to dz/dd, so that the curve meets both rounded vertices */
    double orientation;        /* 1 if d runs counterclockwise, else −1 */
    double arc;                /* of the vertex, from the start of the component */
    double length, top_speed;  /* of the segment */
    double perimeter;          /* of the component */
    size_t segment, partner;   /* the arm from the other end */
    size_t component;
} arm;

/* A nearly straight part of an arm, within `bulge` of its chord. */
typedef struct {
    size_t arm;
    double from, to;
    split_point end[2];
    double bulge;
} outline_piece;

struct rcip_boundary {
    segment *segments;
    size_t segment_count, component_count;
    double complex *marks; /* the user's singular points */
    size_t mark_count;
    /* Once finished: */
    bool is_finished;
    bool is_nested; /* some component lies inside another */
    arm *arms;
    outline_piece *pieces; /* in the order of the segments' own direction */
    size_t piece_count;
    box_tree piece_tree;
    double size; /* the diagonal of the bounding box */
    double perimeter;
};

/* z(d) − vertex, z′(d) and z″(d); an output may be NULL. All NaN when memory runs out. */
void arm_evaluate(const arm *a, size_t count, const double *d, double complex *offset,
                  double complex *velocity, double complex *acceleration);

/* The direction of the second arm of a singular point, as seen from the first. */
double complex boundary_corner_turn(const rcip_boundary *boundary, size_t corner);

/* The distance below which points near z cannot be told apart. */
static inline double boundary_resolution(const rcip_boundary *boundary, double complex z) {
    return 4 * DBL_EPSILON * cabs(z) + 1e-14 * boundary->size;
}

typedef enum {
    PLACE_OUTSIDE,
    PLACE_INSIDE,
    PLACE_ON_ARM,
    PLACE_AT_VERTEX
} place_kind;

typedef struct {
    place_kind kind;
    size_t arm;            /* unless outside or inside */
    double complex offset; /* from the arm's vertex to the nearest boundary point */
} place;

/* A point within a few roundings of the boundary is on it. */
place boundary_locate(const rcip_boundary *boundary, double complex point);

#endif
