/* ρ + ∫ K ρ dℓ′ = f for a user's rcip_kernel. */
#include "base/error.h"
#include "equations/boundary_equation.h"

static rcip_code describe(const problem_spec *problem, boundary_equation *equation,
                          rcip_error *error) {
    const rcip_kernel *custom = &problem->custom;
    if (!complex_is_finite(custom->double_layer + custom->adjoint_double_layer) ||
        !(custom->wavenumber >= 0 && isfinite(custom->wavenumber))) {
        return error_set(error, RCIP_INVALID_INPUT,
                         "a kernel needs finite factors and a finite wavenumber of at least 0");
    }
    *equation = (boundary_equation){
        .k = {.rows = 1,
              .columns = 1,
              .potential_count = 2,
              .potential = {{.dipole = {1}, .value = {custom->double_layer}},
                            {.charge = {1}, .flux = {custom->adjoint_double_layer}}},
              .custom = custom->evaluate ? custom : NULL},
        .data = {.block = 1, .value = {1}},
        .allows_nesting = true,
        .near_singularity = "the kernel has an eigenvalue at or near -1",
    };
    return RCIP_SUCCESS;
}

const equation_type custom_equation = {
    .name = "a custom kernel",
    .outputs = OUTPUT_MOMENT | OUTPUT_DENSITY,
    .describe = describe,
};
