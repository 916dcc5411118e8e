/* cc thirds.c $(pkg-config --cflags --libs coppice) && ./a.out
 * Maximises x + y over the reals, where x <= 1/3 and 0.1 x + y < 1/2. */
#include <coppice/coppice.h>

#include <math.h>
#include <stdio.h>

static coppice_code solve(coppice_solver *solver) {
    static const char *const mix[] = {"0.1", "1"}, *const ones[] = {"1", "1"};
    coppice_var xy[2];
    coppice_code code;
    if ((code = coppice_require_exact(solver)) ||
        (code = coppice_add_variable(solver, "x", COPPICE_REAL, 0, INFINITY, &xy[0])) ||
        (code = coppice_add_variable(solver, "y", COPPICE_REAL, 0, INFINITY, &xy[1])) ||
        (code = coppice_set_exact_bounds(solver, xy[0], NULL, "1/3")) ||
        (code = coppice_add_exact_row(solver, "mix", 2, xy, mix, COPPICE_BELOW, "1/2")) ||
        (code = coppice_set_exact_objective(solver, COPPICE_MAXIMIZE, 2, xy, ones, "0")) ||
        (code = coppice_solve(solver)))
        return code;

    const coppice_result *result = coppice_result_of(solver);
    printf("%s %s, %s\n", coppice_status_name(result->status), result->objective_text,
           coppice_is_approached(solver, 0) ? "approached" : "reached");
    return COPPICE_OK;
}

int main(void) {
    coppice_solver *solver = coppice_create();
    if (!solver)
        return 1;
    coppice_code code = solve(solver);
    if (code)
        fprintf(stderr, "%s\n", coppice_message(solver));
    coppice_destroy(solver);
    return code != COPPICE_OK;
}
