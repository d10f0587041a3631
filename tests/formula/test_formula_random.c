/* Seeded random formulas against complex long double arithmetic: simplifying must change nothing.
 */
#include "formula/sample.h"
#include "formula/template.h"

#include <stdio.h>

typedef long double complex wide;

enum {
    TEXT_SIZE = 2048,
    POOL_SIZE = 6
};

/* `shaken` gets an error in every operation, which shows where `value` is too sensitive to test. */
typedef struct {
    char text[TEXT_SIZE];
    wide value, shaken;
} expression;

static wide modulus(wide z) {
    return cabsl(z);
}

static wide real_part(wide z) {
    return creall(z);
}

static wide angle(wide z) {
    return cargl(z);
}

static wide negative(wide z) {
    return -z;
}

static wide square(wide z) {
    return z * z;
}

static wide inverse_cube(wide z) {
    return 1 / (z * z * z);
}

static wide steep_power(wide z) {
    return cpowl(z, -1.75L);
}

static const struct {
    const char *before, *after;
    wide (*apply)(wide z);
} unary[] = {
    {"abs", "", modulus},        {"re", "", real_part}, {"arg", "", angle},
    {"-", "", negative},         {"", "^2", square},    {"", "^-3", inverse_cube},
    {"", "^-1.75", steep_power}, {"conj", "", conjl},   {"sqrt", "", csqrtl},
    {"log", "", clogl},          {"exp", "", cexpl},    {"sin", "", csinl},
    {"cos", "", ccosl},          {"tanh", "", ctanhl},
};

static size_t random_index(uint64_t *seed, size_t count) {
    return (size_t)random_uniform(seed, 0, (double)count);
}

static wide apply(size_t operation, wide a, wide b) {
    if (operation < COUNT_OF(unary)) {
        return unary[operation].apply(a);
    }
    const wide results[] = {a + b, a - b, a * b, a / b};
    return results[operation % COUNT_OF(results)];
}

/* With a zero imaginary part made +0. */
static wide principal(wide z) {
    return cimagl(z) == 0 ? creall(z) : z;
}

/* False if the result is extreme, or so near an axis that rounding picks its side of a cut. */
static bool combine(uint64_t *seed, const expression *a, const expression *b, expression *result) {
    const size_t operation = random_index(seed, 2 * COUNT_OF(unary));
    const int length = operation < COUNT_OF(unary)
                           ? snprintf(result->text, TEXT_SIZE, "%s(%s)%s", unary[operation].before,
                                      a->text, unary[operation].after)
                           : snprintf(result->text, TEXT_SIZE, "(%s)%c(%s)", a->text,
                                      "+-*/"[operation % 4], b -> text);
    result->value = principal(apply(operation, a->value, b->value));
    result->shaken = principal(apply(operation, a->shaken, b->shaken) *
                               (1 + random_uniform(seed, -1e-14, 1e-14)));
    const long double size = cabsl(result->value);
    const long double smaller = fminl(fabsl(creall(result->value)), fabsl(cimagl(result->value)));
    return length < TEXT_SIZE && size > 1e-3 && size < 1e3 &&
           (smaller == 0 || smaller > 1e-9 * size) &&
           cabsl(result->shaken - result->value) < 1e-13 * size;
}

static void check_range(const expression *tested) {
    formula_template *parsed = NULL;
    assert_int_equal(formula_template_parse(NULL, tested->text, FORMULA_IN_PLANE, &parsed, NULL),
                     0);
    if (formula_template_range(parsed, NULL) == FORMULA_REAL) {
        assert_formula(tested->text, creall(tested->value), tested->value, 1e-15);
    }
    formula_template_destroy(parsed);
}

static void random_formulas_keep_their_values(void **state) {
    (void)state;
    uint64_t seed = 4;
    int tested = 0;
    for (int trial = 0; trial < 2000; trial++) {
        /* Whole anchors make many operations cancel, vanish or be infinite there. */
        const double complex anchor =
            CMPLX(rint(random_uniform(&seed, -2, 2)), rint(random_uniform(&seed, -1, 1)));
        const double complex offset =
            CMPLX(random_uniform(&seed, -1, 1), random_uniform(&seed, -1, 1));
        const wide z = (wide)anchor + offset;
        expression pool[POOL_SIZE] = {{"x", creall(z), creall(z)},
                                      {"y", cimagl(z), cimagl(z)},
                                      {"z", z, z},
                                      {"1", 1, 1},
                                      {"-2", -2, -2},
                                      {"i", I, I}};
        for (int step = 0; step < 16; step++) {
            const expression *a = &pool[random_index(&seed, POOL_SIZE)];
            const expression *b = &pool[random_index(&seed, POOL_SIZE)];
            expression next;
            if (combine(&seed, a, b, &next)) {
                assert_formula(next.text, value_at(next.text, anchor, offset), next.value, 1e-11);
                check_range(&next);
                pool[random_index(&seed, POOL_SIZE)] = next;
                tested++;
            }
        }
    }
    assert_true(tested > 20000);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_formulas_keep_their_values)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
