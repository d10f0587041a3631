/* Formulas with parameters: parsed once, then evaluated or bound for each case of a sweep.
 * Scopes and templates never change once made, so threads may share them. */
#ifndef RCIP_FORMULA_TEMPLATE_H
#define RCIP_FORMULA_TEMPLATE_H

#include "formula/formula.h"

enum {
    FORMULA_MAX_LENGTH = 100000,     /* bytes of one text */
    FORMULA_MAX_NESTING = 200,       /* brackets, signs and powers within each other */
    FORMULA_MAX_OPERATIONS = 200000, /* of all definitions together */
    FORMULA_MAX_NAMES = 10000        /* parameters and definitions together */
};

/* Sets of variables, with bit v for formula_variable v. */
enum {
    FORMULA_CONSTANT = 0,
    FORMULA_ON_CURVE = 1 << VARIABLE_S,
    FORMULA_ON_CHANNEL = 1 << VARIABLE_X,
    FORMULA_IN_PLANE = 1 << VARIABLE_X | 1 << VARIABLE_Y,
    FORMULA_ANY_VARIABLE = (1 << VARIABLE_COUNT) - 1,
    FORMULA_ON_BOUNDARY = FORMULA_ANY_VARIABLE & ~FORMULA_ON_CURVE
};

typedef struct {
    const char *name;
    const char *text;
} formula_definition;

/* Parameter names, numbered as given, and definitions, which may use each other in any order. */
typedef struct formula_scope formula_scope;

/* Refuses malformed, reserved and repeated names, cycles, and mistakes in any definition.
 * `culprit`, if not NULL, then gets the place of the fault: the index of a parameter, or
 * `parameter_count` plus the index of a definition. Everything is copied. */
rcip_code formula_scope_create(const char *const *parameters, size_t parameter_count,
                               const formula_definition *definitions, size_t definition_count,
                               formula_scope **scope, size_t *culprit, rcip_error *error);
void formula_scope_destroy(formula_scope *scope);

typedef struct formula_template formula_template;

/* `scope` may be NULL, and need not outlive the template. `variables` is the set allowed here.
 * A message gives the cause and the column in `text`, but does not quote the whole text. */
rcip_code formula_template_parse(const formula_scope *scope, const char *text, unsigned variables,
                                 formula_template **parsed, rcip_error *error);
void formula_template_destroy(formula_template *parsed);

/* Both look through definitions. */
bool formula_template_uses_parameter(const formula_template *parsed, size_t parameter);
unsigned formula_template_variables(const formula_template *parsed);

/* Operations, those of each definition in use counted once. */
size_t formula_template_size(const formula_template *parsed);

/* Below, `values` has one entry per parameter of the scope; only those in use are read. */

/* The value of a template without variables; NaN where it has none. A real result has an
 * imaginary part of exactly zero. */
rcip_complex formula_template_value(const formula_template *parsed, const rcip_complex *values);

/* Fails for what the values rule out, such as a Bessel function of order 1/2. */
rcip_code formula_template_bind(const formula_template *parsed, const rcip_complex *values,
                                rcip_formula **formula, rcip_error *error);

typedef enum {
    FORMULA_REAL,          /* at all points */
    FORMULA_MAYBE_COMPLEX, /* takes a root, power or logarithm of a real that may be negative */
    FORMULA_COMPLEX        /* involves complex numbers, short of abs, re, im or arg */
} formula_range;

formula_range formula_template_range(const formula_template *parsed, const rcip_complex *values);

#endif
