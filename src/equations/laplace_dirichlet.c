/* The double layer u = ∫ ∂G/∂ν′ ρ dℓ′ tends to u − ρ/2 from inside, so ρ − 2u = −2f. */
#include "equations/boundary_equation.h"

static rcip_code describe(const problem_spec *problem, boundary_equation *equation,
                          rcip_error *error) {
    (void)problem;
    (void)error;
    const layer_potential u = {.dipole = {1}, .value = {-2}};
    *equation = (boundary_equation){
        .k = {.rows = 1, .columns = 1, .potential_count = 1, .potential = {u}},
        .data = {.block = 1, .value = {-2}},
        .has_field = {[SIDE_INSIDE] = true},
        .field = {[SIDE_INSIDE] = u},
        .near_singularity = "the region is very thin",
    };
    return RCIP_SUCCESS;
}

const equation_type laplace_dirichlet_equation = {
    .name = "laplace-dirichlet",
    .outputs = OUTPUT_MOMENT | OUTPUT_DENSITY | OUTPUT_FIELD,
    .is_real = true,
    .describe = describe,
};
