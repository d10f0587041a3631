/* Prints the flow rate of Couette flow at Knudsen number 1, through the installed library. */
#include <rcip/rcip.h>
#include <stdio.h>

int main(void) {
    const rcip_parameter knudsen = {.name = "knudsen", .value = 1};
    const rcip_equation equation = {.type = "bgkw", .parameters = &knudsen, .count = 1};
    const rcip_data couette = {.name = "couette"};
    rcip_operator *op = NULL;
    rcip_solution *solution = NULL;
    rcip_complex flow_rate = 0;
    rcip_error error;
    const bool failed = rcip_operator_create(NULL, &equation, NULL, &op, &error) ||
                        rcip_solve(op, &couette, 1, &solution, &error) ||
                        rcip_solution_flow_rate(solution, &flow_rate, &error);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    } else {
        printf("%.17g\n", (double)flow_rate);
    }
    rcip_solution_destroy(solution);
    rcip_operator_destroy(op);
    return failed;
}
