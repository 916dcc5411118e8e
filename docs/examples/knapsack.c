/* cc knapsack.c $(pkg-config --cflags --libs coppice) && ./a.out
 * It also runs under mpirun. */
#include <coppice/coppice.h>

#include <math.h>
#include <stdio.h>

enum { ITEMS = 4 };
static const char *const names[ITEMS] = {"tent", "stove", "rope", "lamp"};
static const double worth[ITEMS] = {10, 7, 5, 4}, weight[ITEMS] = {6, 4, 3, 2};

static coppice_code pack(coppice_solver *solver) {
    coppice_var take[ITEMS];
    coppice_code code = COPPICE_OK;
    for (int i = 0; i < ITEMS && !code; i++)
        code = coppice_add_variable(solver, names[i], COPPICE_INTEGER, 0, 1, &take[i]);
    if (code || (code = coppice_add_row(solver, "load", ITEMS, take, weight, -INFINITY, 10)) ||
        (code = coppice_set_objective(solver, COPPICE_MAXIMIZE, ITEMS, take, worth, 0)) ||
        (code = coppice_solve(solver)))
        return code;

    const coppice_result *result = coppice_result_of(solver);
    printf("%s %g:", coppice_status_name(result->status), result->objective);
    for (int i = 0; i < ITEMS && result->values; i++)
        if (result->values[take[i]] > 0.5)
            printf(" %s", names[i]);
    printf("\n");
    return COPPICE_OK;
}

int main(void) {
    coppice_solver *solver = coppice_create();
    if (!solver)
        return 1;
    coppice_code code = coppice_join_launcher(solver);
    if (!code)
        code = coppice_is_leader(solver) ? pack(solver) : coppice_serve(solver);
    if (code)
        fprintf(stderr, "%s\n", coppice_message(solver));
    coppice_destroy(solver);
    return code != COPPICE_OK;
}
