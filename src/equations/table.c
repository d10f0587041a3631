#include "equations/bgkw/bgkw.h"
#include "equations/equation.h"

const equation_type *const equation_table[] = {
    &bgkw_equation,
    NULL,
};
