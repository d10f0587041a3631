#include "support/check.h"

#include "cli/options.h"

static void time_limits_follow_slurm(void **state) {
    (void)state;
    static const struct {
        const char *text;
        double seconds;
    } limits[] = {{"90", 5400},     {"2:30", 150},      {"1:30:00", 5400}, {"2-3", 183600},
                  {"1-0:5", 86700}, {"1-2:3:4", 93784}, {"0:01", 1},       {"0", 0},
                  {"UNLIMITED", 0}, {"00:00:08", 8}};
    for (size_t l = 0; l < sizeof limits / sizeof *limits; l++) {
        double seconds = -1;
        assert_true(options_parse_time(limits[l].text, &seconds));
        assert_absolute(seconds, limits[l].seconds, 0);
    }
}

static void malformed_time_limits_are_refused(void **state) {
    (void)state;
    static const char *const texts[] = {"",   "-5",  "1:",    ":1",    "1:2:3:4",
                                        "1h", "1.5", "1-2-3", "1:2-3", "99999999999999999999"};
    for (size_t t = 0; t < sizeof texts / sizeof *texts; t++) {
        double seconds = 0;
        assert_false(options_parse_time(texts[t], &seconds));
    }
}

static void output_is_named_after_the_job(void **state) {
    (void)state;
    static char *const names[][2] = {{"jobs/couette.yaml", "couette.h5"},
                                     {"a.b/sweep.v2.yml", "sweep.v2.h5"},
                                     {"a.b/plain", "plain.h5"}};
    for (size_t n = 0; n < sizeof names / sizeof *names; n++) {
        char *arguments[] = {"rcip", "run", names[n][0], NULL};
        cli_options options;
        assert_int_equal(options_parse(3, arguments, &options, NULL), RCIP_SUCCESS);
        assert_string_equal(options.output, names[n][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(time_limits_follow_slurm),
                                       cmocka_unit_test(malformed_time_limits_are_refused),
                                       cmocka_unit_test(output_is_named_after_the_job)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
