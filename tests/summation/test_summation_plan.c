/* The size of plans, which decides both memory and time. */
#include "support/check.h"

#include "summation/plan.h"

static const summation_options OPTIONS = {.wavenumber = 10, .tolerance = 1e-15, .repeated = true};

static summation_plan *plan_on_ellipse(size_t count) {
    matrix places = matrix_create(1, count, true);
    assert_non_null(places.data);
    for (size_t i = 0; i < count; i++) {
        const double t = 2 * M_PI * (double)i / (double)count;
        matrix_set(places, 0, i, CMPLX(0.5 * cos(t), 0.2 * sin(t)));
    }
    const point_set points = {.count = count, .base = matrix_complex_row(places, 0)};
    summation_plan *plan = NULL;
    assert_int_equal(summation_create(&points, &points, &OPTIONS, &plan, NULL), RCIP_SUCCESS);
    matrix_destroy(&places);
    return plan;
}

static size_t direct_pairs(const summation_plan *plan) {
    size_t pairs = 0;
    for (size_t i = 0; i < plan->interactions.count; i++) {
        const interaction *item = &plan->interactions.items[i];
        if (item->kind == POINTS_TO_POINTS) {
            pairs +=
                plan->sources.boxes[item->source].count * plan->targets.boxes[item->target].count;
        }
    }
    return pairs;
}

static void work_and_memory_grow_linearly(void **state) {
    (void)state;
    for (size_t count = 1600; count <= 160000; count *= 10) {
        summation_plan *plan = plan_on_ellipse(count);
        assert_in_range(direct_pairs(plan), count, 120 * count);
        assert_in_range(plan->interactions.count, 1, count);
        const size_t bytes =
            2 * count * sizeof(sum_point) +
            (plan->sources.box_count + plan->targets.box_count) * sizeof(tree_box) +
            plan->interactions.count * sizeof(interaction) +
            (plan->multipoles_length + 2 * count) * sizeof(double complex);
        assert_in_range(summation_bytes(count, count, 1, &OPTIONS), bytes, (size_t)100 << 20);
        summation_destroy(plan);
    }
}

static void small_sums_are_direct(void **state) {
    (void)state;
    summation_plan *plan = plan_on_ellipse(64);
    assert_int_equal(plan->interactions.count, 1);
    assert_int_equal(direct_pairs(plan), 64 * 64);
    summation_destroy(plan);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(work_and_memory_grow_linearly),
                                       cmocka_unit_test(small_sums_are_direct)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
