/* Axes, their values, and the fingerprint. */
#include "job/load.h"

static void test_ranges_hit_their_ends_and_powers_of_ten(void **state) {
    (void)state;
    job_spec *job = load("sweep: {k: {from: 1e-6, to: 1e6, count: 25, spacing: log},"
                         "        a: {from: -0.3, to: 0.3, count: 7},"
                         "        c: {from: 0, to: 2+4i, count: 3}}" CHANNEL);
    static const double decades[] = {1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1,
                                     10,   100,  1e3,  1e4,  1e5,  1e6};
    const job_column *k = &job->axes[0].scale;
    for (size_t j = 0; j < COUNT_OF(decades); j++) {
        assert_absolute(k->reals[2 * j], decades[j], 0);
    }
    assert_relative(k->reals[13], sqrt(10), DBL_EPSILON);
    assert_true(k->is_log_spaced);
    const job_column *a = &job->axes[1].scale;
    assert_absolute(a->reals[6], 0.3, 0);
    assert_absolute(a->reals[3], 0, 0);
    assert_absolute(a->reals[1], -a->reals[5], 0);
    assert_false(a->is_log_spaced);
    assert_int_equal(job->axes[2].scale.kind, VALUES_COMPLEX);
    assert_absolute(job->axes[2].scale.numbers[1], CMPLX(1, 2), 0);
    job_destroy(job);
}

static void test_random_ranges_are_ordered_and_even(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 200; trial++) {
        const double from = exp(random_uniform(&seed, -30, 0));
        const double to = from * exp(random_uniform(&seed, 0.1, 30));
        const int count = (int)random_uniform(&seed, 2, 40);
        const bool is_log = trial % 2;
        char text[512];
        (void)snprintf(text, sizeof text,
                       "sweep: {k: {from: %.17g, to: %.17g, count: %d, spacing: %s}}" CHANNEL, from,
                       to, count, is_log ? "log" : "linear");
        job_spec *job = load(text);
        const double *k = job->axes[0].scale.reals;
        assert_absolute(k[0], from, 0);
        assert_absolute(k[count - 1], to, 0);
        for (int j = 1; j < count; j++) {
            const double part = (double)j / (count - 1);
            assert_true(k[j] > k[j - 1]);
            assert_relative(k[j], is_log ? from * pow(to / from, part) : from + (to - from) * part,
                            1e-14);
        }
        job_destroy(job);
    }
}

static void test_entries_are_formulas_words_or_one_value(void **state) {
    (void)state;
    job_spec *job = load("define: {half: 1/2, twice: 2*k}\n"
                         "sweep:\n"
                         "  k: [half, 'atan2(1, 1)', 1.0D-03]\n"
                         "  alpha: [0.5, 1+0.3i, (1-2j)]\n"
                         "  gas: [argon, neon]\n"
                         "  tag: [1, 'b']\n"
                         "  one: 3" CHANNEL);
    assert_int_equal(job->case_count, 3 * 3 * 2 * 2);
    assert_absolute(job->axes[0].scale.reals[0], 0.5, 0);
    assert_relative(job->axes[0].scale.reals[1], M_PI / 4, DBL_EPSILON);
    assert_absolute(job->axes[0].scale.reals[2], 1e-3, 0);
    assert_absolute(job->axes[1].scale.numbers[2], CMPLX(1, -2), 0);
    assert_string_equal(job->axes[2].scale.texts[1], "neon");
    assert_string_equal(job->axes[3].scale.texts[0], "1");
    assert_absolute(job->axes[4].scale.reals[0], 3, 0);
    char text[128];
    plan_case_describe(job, 7, text, sizeof text);
    assert_string_equal(text, "k = 0.5, alpha = 1+0.3i, gas = neon, tag = b, one = 3");
    job_destroy(job);
}

static void test_table_columns_become_names(void **state) {
    (void)state;
    save("t.csv", ",Kn (-),x,serial,gas name\n0,0.5,1,007,\"Ar, dry\"\n1,pi,2,010,Ne\n");
    job_spec *job = load("sweep: {run: {table: t.csv, rename: {x: x0}}}\n"
                         "define: {k: kn * x0}" CHANNEL);
    const job_axis *axis = &job->axes[0];
    static const char *const names[] = {"kn", "x0", "serial", "gas_name"};
    assert_int_equal(axis->column_count, COUNT_OF(names));
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        assert_string_equal(axis->columns[k].name, names[k]);
    }
    assert_absolute(axis->scale.reals[1], 2, 0);
    assert_string_equal(axis->columns[2].texts[0], "007");
    assert_string_equal(axis->columns[3].texts[0], "Ar, dry");
    plan_problem problem = {0};
    assert_int_equal(plan_problem_load(job, 1, &problem, NULL), RCIP_SUCCESS);
    assert_absolute(problem.equation.parameters[0].value, 2 * M_PI, 0);
    assert_int_equal(job->input_count, 2);
    assert_string_equal(job->input_paths[1], "t.csv");
    job_destroy(job);
}

static void test_column_named_as_its_axis_is_the_scale(void **state) {
    (void)state;
    save("t.csv", "note,k\nthin,30\nthick,0.2\n");
    job_spec *job = load("sweep: {k: {table: t.csv}}" CHANNEL);
    assert_absolute(job->axes[0].scale.reals[1], 0.2, 0);
    assert_int_equal(job->axes[0].column_count, 1);
    job_destroy(job);
}

static bool have_one_fingerprint(const char *first, const char *second) {
    job_spec *a = load(first);
    job_spec *b = load(second);
    const bool is_same = strcmp(a->fingerprint, b->fingerprint) == 0;
    job_destroy(a);
    job_destroy(b);
    return is_same;
}

static void test_fingerprint_covers_meaning_and_not_layout(void **state) {
    (void)state;
    const char *job = "sweep: {k: [1, 2]}" CHANNEL;
    assert_true(have_one_fingerprint(job, "\xef\xbb\xbf# note\r\nsweep:\r\n  k:\r\n  - 1 # one\r\n"
                                          "  - '2'\r\n" CHANNEL));
    assert_false(have_one_fingerprint(job, "sweep: {k: [1, 3]}" CHANNEL));
    assert_false(have_one_fingerprint(job, "sweep: {k: [12]}" CHANNEL));
    assert_false(have_one_fingerprint("define: {k: file, file: 1}" CHANNEL,
                                      "define: {k: file, file: 2}" CHANNEL));
    save("a", "k,gas\n0.5,Ar\n");
    save("b", "# another export\r\nK;gas\r\n0,50;Ar\r\n");
    save("c", "k,gas\n0.6,Ar\n");
    save("d", "k,gas\n0.5,Ne\n");
    const char *table = "sweep: {t: {table: a}}" CHANNEL;
    assert_true(have_one_fingerprint(table, "sweep: {t: {table: b}}" CHANNEL));
    assert_false(have_one_fingerprint(table, "sweep: {t: {table: c}}" CHANNEL));
    assert_false(have_one_fingerprint(table, "sweep: {t: {table: d}}" CHANNEL));
    assert_false(
        have_one_fingerprint("sweep: {k: {file: a}}" CHANNEL, "sweep: {k: {file: c}}" CHANNEL));
    save("p", "0 0\n1 0\n0 1\n");
    save("q", "0 0\n1 0\n0 2\n");
    assert_false(have_one_fingerprint("boundary: [polygon: {file: p}]\nrhs: 1" LAPLACE MOMENT,
                                      "boundary: [polygon: {file: q}]\nrhs: 1" LAPLACE MOMENT));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_ranges_hit_their_ends_and_powers_of_ten),
        cmocka_unit_test(test_random_ranges_are_ordered_and_even),
        cmocka_unit_test(test_entries_are_formulas_words_or_one_value),
        cmocka_unit_test(test_table_columns_become_names),
        cmocka_unit_test(test_column_named_as_its_axis_is_the_scale),
        cmocka_unit_test(test_fingerprint_covers_meaning_and_not_layout),
    };
    return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
