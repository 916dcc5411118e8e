#include "search/heuristics/from_lp/dive.h"

#include "search/incumbent/judging.h"
#include "search/polling.h"
#include "search/state.h"

enum { FIRST_PIVOTS = 300 };

static int compare_fixings(const void *a, const void *b) {
    const Fixing *first = a, *second = b;
    int order = ORDER(first->doubt, second->doubt);
    return order ? order : ORDER(first->var, second->var);
}

void fixings_sort(FixingVec *fixings) {
    VEC_SORT(*fixings, compare_fixings);
}

bool dive_restrict(Engine *engine, Var var, double lower, double upper) {
    int level = engine_level(engine);
    Reason decision = {.kind = BY_DECISION};
    engine_open_level(engine);
    if (engine_raise(engine, view_of(var), lower, decision) &&
        engine_raise(engine, view_negated(view_of(var)), -upper, decision) &&
        engine_propagate(engine))
        return true;
    engine_backtrack(engine, level);
    return false;
}

bool dive_fix(Engine *engine, Var var, double value) {
    double lower = engine_lower(engine, var), upper = engine_upper(engine, var);
    double target = fmin(fmax(nearbyint(value), lower), upper);
    if (lower == upper || dive_restrict(engine, var, target, target))
        return true;
    double next = target == upper || (value < target && target > lower) ? target - 1 : target + 1;
    return dive_restrict(engine, var, next, next);
}

LpStatus dive_solve(Search *search, int64_t deadline) {
    Relaxation *relaxation = &search->relaxation;
    LpStatus status = LP_STOPPED;
    for (int pivots = FIRST_PIVOTS;
         status == LP_STOPPED && pivots < 4000 + 8 * relaxation->rows.size; pivots += pivots / 2) {
        status = relaxation_solve(relaxation, LP_WARM, pivots);
        if (search->engine->work >= deadline || search_must_stop(search))
            break;
    }
    return status;
}

bool dive_finish(Search *search) {
    const Relaxation *relaxation = &search->relaxation;
    VEC_EACH (var, relaxation->integers)
        if (is_fractional(relaxation->x.at[*var]))
            return false;
    return judge_point(search, relaxation->x.at);
}

bool dive_complete(Search *search, int64_t deadline) {
    Relaxation *relaxation = &search->relaxation;
    if (relaxation->integers.size == relaxation->columns.size) {
        double *values = NEW_ARRAY(double, search->model->variables.size);
        for (Var var = 0; var < search->model->variables.size; var++)
            values[var] = engine_lower(search->engine, var);
        bool accepted = judge_point(search, values);
        free(values);
        return accepted;
    }
    lp_save(relaxation->lp);
    bool solved = dive_solve(search, deadline) == LP_OPTIMAL;
    lp_restore(relaxation->lp);
    return solved && dive_finish(search);
}
