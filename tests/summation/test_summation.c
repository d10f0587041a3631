#include "support/check.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "summation/summation.h"

enum {
    MOST_POINTS = 3200,
    CHECKED_TARGETS = 24
};

typedef struct {
    size_t count;
    double complex base[MOST_POINTS], offset[MOST_POINTS], normal[MOST_POINTS];
} cloud;

typedef struct {
    cloud sources, targets;
    uint64_t seed;
} scene;

/* Charges and dipoles, or potential and flux. */
typedef struct {
    matrix plain, normal;
} matrix_pair;

static const matrix ABSENT = {0};

static double complex random_complex(uint64_t *seed) {
    const double real = random_uniform(seed, -1, 1);
    return CMPLX(real, random_uniform(seed, -1, 1));
}

static void add_point(cloud *points, double complex base, double complex offset) {
    assert_true(points->count < MOST_POINTS);
    points->base[points->count] = base;
    points->offset[points->count] = offset;
    points->normal[points->count] = cexp(I * (double)points->count);
    points->count++;
}

static void add_star(cloud *points, size_t count, double complex centre, double size) {
    for (size_t i = 0; i < count; i++) {
        const double t = 2 * M_PI * (double)i / (double)count;
        add_point(points, centre, size * (0.4 + 0.1 * cos(5 * t)) * cexp(I * t));
    }
}

static void add_scatter(cloud *points, size_t count, double complex centre, double size,
                        uint64_t *seed) {
    for (size_t i = 0; i < count; i++) {
        add_point(points, centre + size * random_complex(seed), 0);
    }
}

/* Two arms whose points crowd geometrically toward the corner. */
static void add_corner(cloud *points, size_t count, double complex corner, double nearest) {
    for (size_t i = 0; i < count; i++) {
        const double distance = pow(nearest, (double)i / (double)count);
        add_point(points, corner, i % 2 ? distance : distance * I);
    }
}

static int create_scene(void **state) {
    scene *created = calloc(1, sizeof *created);
    *state = created;
    return created ? 0 : -1;
}

static int destroy_scene(void **state) {
    free(*state);
    return 0;
}

static scene *emptied(void **state) {
    scene *s = *state;
    s->sources.count = s->targets.count = 0;
    return s;
}

static point_set view(const cloud *points) {
    return (point_set){points->count, points->base, points->offset, points->normal};
}

static matrix random_matrix(size_t rows, size_t columns, uint64_t *seed) {
    const matrix a = matrix_create(rows, columns, true);
    assert_non_null(a.data);
    for (size_t i = 0; i < rows * columns; i++) {
        matrix_set(a, i / columns, i % columns, random_complex(seed));
    }
    return a;
}

static matrix_pair random_pair(size_t rows, size_t columns, uint64_t *seed) {
    const matrix plain = random_matrix(rows, columns, seed);
    return (matrix_pair){plain, random_matrix(rows, columns, seed)};
}

static void destroy_pair(matrix_pair pair) {
    matrix_destroy(&pair.plain);
    matrix_destroy(&pair.normal);
}

static void sum(const scene *s, summation_options options, matrix_pair in, matrix_pair out) {
    const point_set sources = view(&s->sources);
    const point_set targets = view(&s->targets);
    summation_plan *plan = NULL;
    assert_int_equal(summation_create(&sources, &targets, &options, &plan, NULL), RCIP_SUCCESS);
    assert_int_equal(summation_apply(plan, in.plain, in.normal, out.plain, out.normal, NULL),
                     RCIP_SUCCESS);
    summation_destroy(plan);
}

static double dot(double complex a, double complex b) {
    return creal(a * conj(b));
}

/* Kernels [is flux][is dipole] from G, G′ and G″, with the C library's Bessel functions. `sizes`
 * bounds each over all directions of the normals. */
static void exact_kernels(double wavenumber, double complex d, double complex source_normal,
                          double complex target_normal, double complex kernels[2][2],
                          double sizes[2][2]) {
    const double r = cabs(d);
    double complex g[3] = {-log(r) / (2 * M_PI), -1 / (2 * M_PI * r), 1 / (2 * M_PI * r * r)};
    if (wavenumber > 0) {
        const double x = wavenumber * r;
        g[0] = I / 4 * CMPLX(j0(x), y0(x));
        g[1] = -I / 4 * wavenumber * CMPLX(j1(x), y1(x));
        g[2] = -wavenumber * wavenumber * g[0] - g[1] / r;
    }
    const double complex source_part = source_normal * conj(d / r);
    const double complex target_part = target_normal * conj(d / r);
    kernels[0][0] = g[0];
    kernels[0][1] = -g[1] * dot(d / r, source_normal);
    kernels[1][0] = g[1] * dot(d / r, target_normal);
    kernels[1][1] = -g[2] * creal(source_part) * creal(target_part) -
                    g[1] / r * cimag(source_part) * cimag(target_part);
    sizes[0][0] = complex_size(g[0]) + r * complex_size(g[1]) * (wavenumber == 0); /* log 1 = 0 */
    sizes[0][1] = sizes[1][0] = complex_size(g[1]);
    sizes[1][1] = complex_size(g[2]);
}

static double complex entry(matrix a, size_t row, size_t column) {
    return a.data ? matrix_get(a, row, column) : 0;
}

/* The error is measured against the sum of the sizes of the terms. A rounding of the distance moves
 * a term's phase by ωr units, which is allowed for. */
static void check_target(const scene *s, summation_options options, matrix_pair in, matrix_pair out,
                         size_t target, size_t column) {

    const matrix results[2] = {out.plain, out.normal};
    long double complex exact[2] = {0, 0};
    double bounds[2] = {0, 0};
    for (size_t j = 0; j < s->sources.count; j++) {
        const double complex strengths[2] = {entry(in.plain, j, column),
                                             entry(in.normal, j, column)};
        const double complex d = (s->targets.base[target] - s->sources.base[j]) +
                                 (s->targets.offset[target] - s->sources.offset[j]);
        if (d == 0 || (strengths[0] == 0 && strengths[1] == 0)) {
            continue;
        }
        double complex kernels[2][2];
        double sizes[2][2];
        exact_kernels(options.wavenumber, d, s->sources.normal[j], s->targets.normal[target],
                      kernels, sizes);
        const double relative = options.tolerance + DBL_EPSILON * options.wavenumber * cabs(d);
        for (int k = 0; k < 4; k++) {
            const double complex strength = strengths[k % 2];
            exact[k / 2] += kernels[k / 2][k % 2] * strength;
            bounds[k / 2] += relative * sizes[k / 2][k % 2] * complex_size(strength);
        }
    }
    for (int k = 0; k < 2; k++) {
        if (results[k].data) {
            assert_absolute(matrix_get(results[k], target, column), (double complex)exact[k],
                            bounds[k]);
        }
    }
}

static void check_sum(const scene *s, summation_options options, matrix_pair in, matrix_pair out) {
    sum(s, options, in, out);
    const size_t columns = size_max(out.plain.columns, out.normal.columns);
    for (size_t i = 0; i < CHECKED_TARGETS; i++) {
        const size_t target = (s->targets.count - 1) * i / (CHECKED_TARGETS - 1);
        check_target(s, options, in, out, target, i * 29 % columns);
    }
}

/* Charges and dipoles apart, since one could hide the error of the other. */
static void check_scene(scene *s, summation_options options, size_t columns) {
    const matrix_pair in = random_pair(s->sources.count, columns, &s->seed);
    const matrix_pair out = random_pair(s->targets.count, columns, &s->seed);
    check_sum(s, options, (matrix_pair){in.plain, ABSENT}, out);
    check_sum(s, options, (matrix_pair){ABSENT, in.normal}, out);
    destroy_pair(in);
    destroy_pair(out);
}

static summation_options fast(double wavenumber, double tolerance) {
    return (summation_options){
        .wavenumber = wavenumber, .tolerance = tolerance, .method = SUMMATION_FAST};
}

static void direct_sums_are_accurate_to_rounding(void **state) {
    const size_t counts[] = {1, 2, 7, 49, 2001};
    for (size_t i = 0; i < 10; i++) {
        scene *s = emptied(state);
        add_corner(&s->sources, counts[i / 2], CMPLX(1e6, 0.3), 1e-40);
        add_corner(&s->targets, counts[4 - i / 2], CMPLX(1e6, 0.3), 1e-40);
        summation_options options = fast(i % 2 ? 25 : 0, 1e-15);
        options.method = SUMMATION_DIRECT;
        check_scene(s, options, 1 + i % 3);
    }
}

static void every_tolerance_is_met_at_every_frequency(void **state) {
    scene *s = emptied(state);
    add_star(&s->sources, 1500, 0, 1);
    add_star(&s->targets, 1500, 0, 1);
    add_scatter(&s->targets, 1500, 0, 0.6, &s->seed);
    const double wavenumbers[] = {0, 1e-12, 0.01, 1, 10, 60, 300};
    for (size_t i = 0; i < 7; i++) {
        for (int digits = 3; digits <= 15; digits += 3) {
            check_scene(s, fast(wavenumbers[i], pow(10, -digits)), 1);
        }
    }
}

/* With a single active source, no other term hides the error of the worst-placed pair. */
static void single_sources_meet_the_tolerance(void **state) {
    scene *s = emptied(state);
    const size_t count = 900;
    const size_t columns = 4;
    add_scatter(&s->sources, count, 0, 1, &s->seed);
    add_scatter(&s->targets, count, 0, 1, &s->seed);
    const matrix_pair in = random_pair(count, columns, &s->seed);
    const matrix_pair out = random_pair(count, columns, &s->seed);
    matrix_zero(in.normal);
    matrix_add_identity(matrix_rows(in.normal, 0, columns));
    const matrix_pair dipoles = {ABSENT, in.normal};
    for (int trial = 0; trial < 8; trial++) {
        const summation_options options = fast(trial < 4 ? 0 : 20, pow(10, -4 - 3 * (trial % 4)));
        sum(s, options, dipoles, out);
        for (size_t i = 0; i < count * columns; i++) {
            check_target(s, options, dipoles, out, i / columns, i % columns);
        }
    }
    destroy_pair(in);
    destroy_pair(out);
}

static void units_and_position_do_not_matter(void **state) {
    const double sizes[] = {1e-9, 1e6, 1, 1e-9};
    const double complex centres[] = {0, 3e6 * I, CMPLX(1e6, -1e6), 1e6};
    for (size_t i = 0; i < 8; i++) {
        scene *s = emptied(state);
        add_star(&s->sources, 1200, centres[i / 2], sizes[i / 2]);
        s->targets = s->sources;
        check_scene(s, fast(i % 2 ? 10 / sizes[i / 2] : 0, 1e-15), 1);
    }
}

static void tiny_boxes_at_corners_are_stable(void **state) {
    const double wavenumbers[] = {0, 0.01, 300};
    for (size_t i = 0; i < 3; i++) {
        scene *s = emptied(state);
        add_corner(&s->sources, 1600, CMPLX(0.3, 0.7), 1e-15);
        add_corner(&s->sources, 1600, CMPLX(-2, 1), 1e-35);
        s->targets = s->sources;
        check_scene(s, fast(wavenumbers[i], 1e-15), 2);
    }
}

static void distant_groups_and_very_short_waves(void **state) {
    const double distances[] = {30, 1e4, 1e9, 0, 0};
    const double wavenumbers[] = {10, 10, 0, 2000, 1e5};
    for (size_t i = 0; i < 5; i++) {
        scene *s = emptied(state);
        add_star(&s->sources, 3000, 0, 1);
        add_scatter(&s->targets, 500, 0, 1 + distances[i], &s->seed);
        add_star(&s->targets, 2700, distances[i], 1);
        check_scene(s, fast(wavenumbers[i], 1e-14), 1);
        const cloud swapped = s->sources;
        s->sources = s->targets;
        s->targets = swapped;
        check_scene(s, fast(wavenumbers[i], 1e-14), 1);
    }
}

static void coincident_points_are_left_out(void **state) {
    scene *s = emptied(state);
    add_star(&s->sources, 300, CMPLX(0.1, 0.2), 0);
    s->targets = s->sources;
    check_scene(s, fast(3, 1e-15), 1);
    add_star(&s->sources, 300, 0, 1);
    s->targets = s->sources;
    check_scene(s, fast(3, 1e-14), 1);
}

static void many_columns_in_strided_views(void **state) {
    scene *s = emptied(state);
    add_star(&s->sources, 700, 0, 1);
    add_scatter(&s->targets, 900, 0, 1, &s->seed);
    const matrix_pair in = random_pair(700, 70, &s->seed);
    const matrix_pair out = random_pair(900, 70, &s->seed);
    const double complex outside = matrix_get(out.plain, 5, 0);
    const matrix_pair both = {matrix_columns(in.plain, 2, 67), matrix_columns(in.normal, 3, 67)};
    summation_options options = fast(15, 1e-14);
    check_sum(s, options, both, (matrix_pair){matrix_columns(out.plain, 1, 67), ABSENT});
    options.method = SUMMATION_AUTO;
    options.columns = 67;
    check_sum(s, options, both, (matrix_pair){ABSENT, matrix_columns(out.normal, 1, 67)});
    assert_true(matrix_get(out.plain, 5, 0) == outside);
    destroy_pair(in);
    destroy_pair(out);
}

static void threads_do_not_change_a_bit(void **state) {
    scene *s = emptied(state);
    add_star(&s->sources, 2000, 0, 1);
    add_scatter(&s->targets, 3000, 0, 1, &s->seed);
    const matrix_pair in = random_pair(2000, 2, &s->seed);
    const matrix_pair out = random_pair(3000, 2, &s->seed);
    const int usual = omp_get_max_threads();
    omp_set_num_threads(1);
    sum(s, fast(40, 1e-15), in, (matrix_pair){out.plain, ABSENT});
    omp_set_num_threads(3);
    sum(s, fast(40, 1e-15), in, (matrix_pair){out.normal, ABSENT});
    omp_set_num_threads(usual);
    assert_memory_equal(out.plain.data, out.normal.data, sizeof(double complex[3000][2]));
    destroy_pair(in);
    destroy_pair(out);
}

static void a_plan_serves_repeated_and_concurrent_callers(void **state) {
    scene *s = emptied(state);
    add_star(&s->sources, 1000, 0, 1);
    const point_set points = view(&s->sources);
    summation_options options = fast(5, 1e-15);
    options.repeated = true;
    summation_plan *plan = NULL;
    assert_int_equal(summation_create(&points, &points, &options, &plan, NULL), RCIP_SUCCESS);
    const matrix_pair in = random_pair(1000, 8, &s->seed);
    const matrix_pair out = random_pair(1000, 8, &s->seed);
    int failures = 0;
#pragma omp parallel for num_threads(2) reduction(+ : failures)
    for (size_t column = 0; column < 8; column++) {
        failures +=
            summation_apply(plan, matrix_columns(in.plain, column, 1), ABSENT,
                            matrix_columns(out.plain, column, 1), ABSENT, NULL) != RCIP_SUCCESS;
    }
    assert_int_equal(failures, 0);
    assert_int_equal(summation_apply(plan, in.plain, ABSENT, out.normal, ABSENT, NULL),
                     RCIP_SUCCESS);
    assert_memory_equal(out.plain.data, out.normal.data, sizeof(double complex[1000][8]));
    summation_destroy(plan);
    destroy_pair(in);
    destroy_pair(out);
}

static void no_sources_give_zero(void **state) {
    scene *s = emptied(state);
    add_star(&s->targets, 5, 0, 1);
    const matrix_pair out = random_pair(5, 1, &s->seed);
    sum(s, fast(1, 1e-10), (matrix_pair){ABSENT, ABSENT}, out);
    assert_true(matrix_largest(out.plain) == 0 && matrix_largest(out.normal) == 0);
    destroy_pair(out);
}

static void bad_input_is_refused_with_its_cause(void **state) {
    (void)state;
    double complex places[2] = {0, NAN};
    const point_set points = {.count = 2, .base = places};
    summation_options options = fast(1, 1e-10);
    summation_plan *plan = NULL;
    rcip_error error;
    assert_int_equal(summation_create(&points, &points, &options, &plan, &error),
                     RCIP_INVALID_INPUT);
    assert_non_null(strstr(error.message, "source point 1"));
    places[1] = 1;
    options.wavenumber = -1;
    assert_int_equal(summation_create(&points, &points, &options, &plan, &error),
                     RCIP_INVALID_INPUT);
    assert_non_null(strstr(error.message, "wavenumber"));
    options.wavenumber = 0;
    assert_int_equal(summation_create(&points, &points, &options, &plan, &error), RCIP_SUCCESS);
    const matrix a = matrix_view(places, 2, 1, true);
    assert_int_equal(summation_apply(plan, ABSENT, a, a, ABSENT, &error), RCIP_INVALID_INPUT);
    assert_non_null(strstr(error.message, "normals"));
    assert_int_equal(summation_apply(plan, matrix_rows(a, 0, 1), ABSENT, a, ABSENT, &error),
                     RCIP_INVALID_INPUT);
    assert_non_null(strstr(error.message, "2 sources"));
    summation_destroy(plan);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(direct_sums_are_accurate_to_rounding),
        cmocka_unit_test(every_tolerance_is_met_at_every_frequency),
        cmocka_unit_test(single_sources_meet_the_tolerance),
        cmocka_unit_test(units_and_position_do_not_matter),
        cmocka_unit_test(tiny_boxes_at_corners_are_stable),
        cmocka_unit_test(distant_groups_and_very_short_waves),
        cmocka_unit_test(coincident_points_are_left_out),
        cmocka_unit_test(many_columns_in_strided_views),
        cmocka_unit_test(threads_do_not_change_a_bit),
        cmocka_unit_test(a_plan_serves_repeated_and_concurrent_callers),
        cmocka_unit_test(no_sources_give_zero),
        cmocka_unit_test(bad_input_is_refused_with_its_cause)};
    return cmocka_run_group_tests(tests, create_scene, destroy_scene);
}
