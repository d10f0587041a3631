#include "equations/equation.h"

const equation_type *const equation_table[] = {
    NULL,
};
