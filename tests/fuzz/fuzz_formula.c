/* Any text as a formula; a second line, if there is one, defines the name d. */
#include "fuzz/harness.h"

#include "base/numbers.h"
#include "formula/template.h"

enum {
    POINT_COUNT = 4
};

static void evaluate(const rcip_formula *formula) {
    static const double changes[POINT_COUNT] = {0, 1e-200, -1e-9, 0.75};
    formula_points points = {.count = POINT_COUNT};
    for (int variable = 0; variable < VARIABLE_COUNT; variable++) {
        points.anchor[variable] = variable % 3 * 0.5;
        points.change[variable] = changes;
    }
    rcip_complex at_anchor;
    rcip_complex values[POINT_COUNT];
    require(formula_evaluate(formula, &points, values) &&
                formula_evaluate_change(formula, &points, &at_anchor, values),
            "a formula evaluates");
}

static void exercise(const formula_template *parsed) {
    const rcip_complex values[] = {0.5, CMPLX(1, 0.3)};
    const formula_range range = formula_template_range(parsed, values);
    if (formula_template_variables(parsed) == FORMULA_CONSTANT) {
        const rcip_complex value = formula_template_value(parsed, values);
        require(range != FORMULA_REAL || !complex_is_finite(value) || cimag(value) == 0,
                "a real formula has a real value");
    }
    rcip_formula *bound = NULL;
    if (formula_template_bind(parsed, values, &bound, NULL)) {
        return;
    }
    evaluate(bound);
    rcip_formula *derivative = formula_normal_derivative(bound);
    if (derivative) {
        evaluate(derivative);
    }
    rcip_formula_destroy(derivative);
    rcip_formula_destroy(bound);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static const char *const parameters[] = {"k", "alpha"};
    char *text = strndup((const char *)bytes, size);
    require(text != NULL, "there is memory");
    char *second = strchr(text, '\n');
    if (second) {
        *second++ = '\0';
    }
    const formula_definition definition = {"d", second ? second : "z - k"};
    formula_scope *scope = NULL;
    formula_template *parsed = NULL;
    rcip_error error = {0};
    if (formula_scope_create(parameters, 2, &definition, 1, &scope, NULL, &error) ||
        formula_template_parse(scope, text, FORMULA_ANY_VARIABLE, &parsed, &error)) {
        require(*error.message, "a refusal has a message");
    } else {
        exercise(parsed);
    }
    formula_template_destroy(parsed);
    formula_scope_destroy(scope);
    free(text);
    return 0;
}
