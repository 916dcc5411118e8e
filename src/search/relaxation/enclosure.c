// Bounds for columns that have none, so that proofs can charge their errors to them. One LP
// maximises the sum of those columns, and its duals bound them all.
#include "search/relaxation/relaxation.h"

#include "base/outward.h"

#include <limits.h>

enum { RAY_LIMIT = 3 };

static const double work_share = 0.1;

// Returns whether any column is open on just one side.
static bool set_costs(Relaxation *probe) {
    bool any = false;
    VEC_EACH (var, probe->columns) {
        double lower = engine_root_lower(probe->engine, *var);
        double upper = engine_root_upper(probe->engine, *var);
        VEC_PUSH(probe->lower, lower);
        VEC_PUSH(probe->upper, upper);
        VEC_PUSH(probe->costs, (lower == -INFINITY) - (upper == INFINITY));
        any |= VEC_LAST(probe->costs) != 0;
    }
    return any;
}

// NULL if there is none.
static Linear *cutoff_row(const Relaxation *relaxation) {
    if (isinf(relaxation->engine->cutoff))
        return NULL;
    TermVec terms = {0};
    for (int j = 0; j < relaxation->columns.size; j++)
        if (relaxation->costs.at[j] != 0)
            VEC_PUSH(terms, (Term){relaxation->columns.at[j], relaxation->costs.at[j]});
    double upper = sum_up(sum_up(relaxation->engine->cutoff, -relaxation->fixed_cost),
                          relaxation->fixed_error);
    Linear *row = terms.size ? linear_create(terms.at, terms.size, -INFINITY, upper) : NULL;
    VEC_FREE(terms);
    return row;
}

// Takes the columns that can grow for ever out of the sum. False if it finds none.
static bool drop_ray(Relaxation *probe) {
    double *ray = NEW_ARRAY(double, probe->columns.size);
    bool found = lp_primal_ray(probe->lp, ray), dropped = false;
    for (int j = 0; found && j < probe->columns.size; j++) {
        dropped |= probe->costs.at[j] * ray[j] < 0;
        probe->costs.at[j] *= ray[j] == 0;
    }
    free(ray);
    return dropped;
}

static void maximize(Relaxation *probe) {
    bool again = true;
    for (int rays = 0; again && rays <= RAY_LIMIT; rays++) {
        probe->lp = relaxation_create_lp(probe, &(Watch){0});
        LpStatus status = lp_solve(probe->lp, LP_WARM, INFINITY, INT_MAX);
        if (status == LP_OPTIMAL) {
            VEC_RESIZE(probe->by_row, probe->rows.size);
            lp_duals(probe->lp, probe->by_row.at);
            outward_bound_columns(probe);
        }
        again = status == LP_UNBOUNDED && drop_ray(probe);
        lp_destroy(probe->lp);
    }
}

static bool is_due(const Relaxation *relaxation) {
    const Enclosure *enclosure = &relaxation->enclosure;
    const Engine *engine = relaxation->engine;
    return enclosure->wanted &&
           (enclosure->work == 0 || (engine->cutoff < enclosure->cutoff &&
                                     (double)enclosure->work < work_share * (double)engine->work));
}

bool relaxation_enclose(Relaxation *relaxation) {
    if (!is_due(relaxation))
        return false;
    Engine *engine = relaxation->engine;
    int64_t first = engine->work;
    int facts = engine->trail.size;
    Relaxation probe = {.engine = engine,
                        .pulse = relaxation->pulse,
                        .context = relaxation->context,
                        .columns = relaxation->columns,
                        .column_of = relaxation->column_of};
    Linear *cutoff = cutoff_row(relaxation);
    for (int i = 0; i < relaxation->model_row_count; i++)
        VEC_PUSH(probe.rows, relaxation->rows.at[i]);
    if (cutoff)
        VEC_PUSH(probe.rows, cutoff);
    if (set_costs(&probe))
        maximize(&probe);
    free(cutoff);
    VEC_FREE(probe.rows);
    VEC_FREE(probe.costs);
    VEC_FREE(probe.lower);
    VEC_FREE(probe.upper);
    VEC_FREE(probe.by_row);
    proof_free(&probe.proof);
    relaxation->enclosure =
        (Enclosure){false, engine->cutoff, relaxation->enclosure.work + 1 + engine->work - first};
    return engine->trail.size > facts;
}
