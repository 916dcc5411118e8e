#include "search/root/first_lp.h"

#include "search/heuristics/heuristics.h"
#include "search/root/root.h"
#include "search/state.h"

#include <limits.h>

// Only a large LP may take so long that a user would stop it with no solution in hand.
enum { LARGE_LP = 20000, WORK_PER_NONZERO = 20 };

double *first_lp_rough_point(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    const Engine *engine = search->engine;
    int count = search->model->variables.size;
    VEC_RESIZE(relaxation->by_column, relaxation->columns.size);
    if (!lp_rough_values(relaxation->lp, relaxation->by_column.at))
        return NULL;
    double *point = NEW_ARRAY(double, count);
    for (Var var = 0; var < count; var++) {
        double value = relaxation_has_column(relaxation, var)
                           ? relaxation->by_column.at[relaxation->column_of.at[var]]
                           : 0;
        point[var] = fmin(fmax(value, engine_lower(engine, var)), engine_upper(engine, var));
    }
    return point;
}

// Returns whether there is more to do.
static bool solve_slice(Relaxation *relaxation) {
    double start = clock_seconds();
    relaxation->status = lp_solve_slice(relaxation->lp);
    relaxation->iterations += lp_iterations(relaxation->lp);
    tally_record(relaxation->tally, start, lp_iterations(relaxation->lp));
    return relaxation->status == LP_STOPPED;
}

void first_lp_begin(Search *search) {
    int64_t nonzeros = search->relaxation.nonzeros;
    if (nonzeros > LARGE_LP) {
        root_prove_bound(search); // with no duals yet, the variables' bounds prove it
        heuristics_before_lp(search, WORK_PER_NONZERO * nonzeros);
    }
}

static bool takes_primal(const Search *search) {
    return search->duty.role == ROLE_FIRST_LP && search->duty.share == SHARE_OF_PRIMAL &&
           search->relaxation.solves == 0;
}

bool first_lp_go_on(Search *search) {
    if (root_is_over(search))
        return false;
    if (takes_primal(search))
        return relaxation_solve(&search->relaxation, LP_AFRESH, INT_MAX) != LP_OPTIMAL;
    if (!solve_slice(&search->relaxation))
        return false;
    root_prove_bound(search);
    if (root_is_over(search))
        return false;
    double *point = first_lp_rough_point(search);
    heuristics_beside_lp(search, point);
    free(point);
    return true;
}
