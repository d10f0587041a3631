/* The names that formulas reserve, and suggestions for misspelt names of any kind. */
#ifndef RCIP_FORMULA_NAMES_H
#define RCIP_FORMULA_NAMES_H

#include <stdbool.h>
#include <stddef.h>

/* Letters, digits and underscores, not starting with a digit; UTF-8 letters such as α count. */
bool formula_name_is_valid(const char *name);

/* A variable (s, x, y, z, nx, ny, arc, perimeter) or one of the constants pi and i. The names of
 * functions are free, since a bracket tells a call from a parameter. */
bool formula_name_is_reserved(const char *name);

/* The set of variables that `name` stands for: x and y for z, and none if it is no variable. */
unsigned formula_name_variables(const char *name);

/* The candidate that `name` most likely misspells, whatever the case; NULL if none is close. */
const char *name_suggest(const char *name, const char *const *candidates, size_t count);

#endif
