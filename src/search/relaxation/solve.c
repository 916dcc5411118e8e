// Solving the LP under the engine's bounds, and reading what it proves.
#include "search/relaxation/relaxation.h"

#include "base/outward.h"

// The share of its terms by which a row may drift along a ray.
#define RAY_ERROR 1e-11

static void send_bounds(Relaxation *relaxation) {
    Engine *engine = relaxation->engine;
    for (int j = 0; j < relaxation->columns.size; j++) {
        Var var = relaxation->columns.at[j];
        double lower = engine_lower(engine, var), upper = engine_upper(engine, var);
        if ((lower == relaxation->lower.at[j] && upper == relaxation->upper.at[j]) ||
            !relaxation_follows(engine, var))
            continue;
        lp_set_bounds(relaxation->lp, j, relaxation->lower.at[j] = lower,
                      relaxation->upper.at[j] = upper);
        relaxation->awkward |= is_far(lower) || is_far(upper);
    }
    engine->work += relaxation->columns.size / 4;
}

static double meaning_of(const Relaxation *relaxation, Var var) {
    const Engine *engine = relaxation->engine;
    const VarInfo *info = &engine->vars[var];
    const double *x = relaxation->x.at;
    if (info->definition == DEFINED_SUM) {
        const Linear *sum = engine->sums.at[info->ref].terms;
        return terms_activity(sum->terms, sum->size, x);
    }
    if (engine_is_fixed(engine, var))
        return engine_lower(engine, var);
    if (info->definition == DEFINED_BOUND)
        return (info->ref & 1 ? -1 : 1) * x[view_var(info->ref)] > info->bound - 0.5;
    if (info->definition == DEFINED_EQUALITY) {
        const EqualityAtom *atom = &engine->equalities.at[info->ref];
        return atom->subject != NO_VAR && fabs(x[atom->subject] - atom->offset) < 0.5;
    }
    return fmin(fmax(0, engine_lower(engine, var)), engine_upper(engine, var));
}

static void read_solution(Relaxation *relaxation) {
    Engine *engine = relaxation->engine;
    Var known = MIN(relaxation->x.size, engine->model->variables.size);
    VEC_RESIZE(relaxation->x, engine->var_count);
    VEC_RESIZE(relaxation->by_column, relaxation->columns.size);
    lp_values(relaxation->lp, relaxation->by_column.at);
    for (int j = 0; j < relaxation->columns.size; j++)
        relaxation->x.at[relaxation->columns.at[j]] = relaxation->by_column.at[j];
    for (Var var = known; var < engine->var_count; var++)
        if (!relaxation_has_column(relaxation, var))
            relaxation->x.at[var] = meaning_of(relaxation, var);
    engine->work += (relaxation->columns.size + engine->var_count - known) / 4;
}

void relaxation_guess(Relaxation *relaxation) {
    VEC_RESIZE(relaxation->x, relaxation->engine->var_count);
    for (Var var = 0; var < relaxation->x.size; var++)
        relaxation->x.at[var] = meaning_of(relaxation, var);
}

// The engine's cutoff, for the columns alone.
static double column_cutoff(const Relaxation *relaxation) {
    return relaxation->engine->cutoff - relaxation->fixed_cost;
}

LpStatus relaxation_solve(Relaxation *relaxation, LpCare care, int iteration_limit) {
    double start = clock_seconds(), cutoff = column_cutoff(relaxation);
    send_bounds(relaxation);
    // A little beyond the cutoff, so that the proof still holds after rounding.
    cutoff += 1e-5 + 1e-9 * fabs(cutoff);
    LpStatus status =
        lp_solve(relaxation->lp, care, care == LP_WARM ? cutoff : INFINITY, iteration_limit);
    relaxation->objective =
        lp_objective(relaxation->lp) + relaxation->fixed_cost + relaxation->engine->model->offset;
    if (status == LP_OPTIMAL)
        read_solution(relaxation);
    relaxation->iterations += lp_iterations(relaxation->lp);
    relaxation->solves++;
    tally_record(relaxation->tally, start, lp_iterations(relaxation->lp));
    return relaxation->status = status;
}

static bool build_proof(Relaxation *relaxation, bool with_costs) {
    Engine *engine = relaxation->engine;
    if (engine->outward)
        return outward_prove(relaxation, with_costs);
    static const double no_costs[1];
    const double *costs = relaxation->costs.size ? relaxation->costs.at : no_costs;
    ProofSource source = {
        relaxation->rows.at,    relaxation->by_row.at,     relaxation->rows.size,
        relaxation->columns.at, with_costs ? costs : NULL, relaxation->columns.size,
        engine->root_lower,     engine->var_count,         engine->exact};
    int64_t work = proof_build(&relaxation->proof, &source);
    engine->work += MAX(work, 0);
    // So that the proof speaks of the whole objective.
    relaxation->proof.rhs = proof_rhs(&relaxation->proof, -relaxation->fixed_cost, engine->exact);
    return work >= 0 && (!engine->exact || fabs(relaxation->proof.rhs) < 0x1p52);
}

static bool prove_by_ray(Relaxation *relaxation) {
    if (!lp_ray(relaxation->lp, relaxation->by_row.at))
        return false;
    for (int attempt = 0; attempt < 2; attempt++) {
        VEC_EACH (multiplier, relaxation->by_row)
            *multiplier = -*multiplier;
        if (build_proof(relaxation, false) && relaxation_proof_refutes(relaxation))
            return true;
    }
    relaxation->enclosure.wanted = relaxation->engine->outward;
    return false;
}

bool relaxation_prove(Relaxation *relaxation) {
    VEC_RESIZE(relaxation->by_row, relaxation->rows.size);
    if (relaxation->status == LP_INFEASIBLE && prove_by_ray(relaxation))
        return true;
    lp_duals(relaxation->lp, relaxation->by_row.at);
    return build_proof(relaxation, true);
}

bool relaxation_proof_refutes(const Relaxation *relaxation) {
    const Engine *engine = relaxation->engine;
    const Proof *proof = &relaxation->proof;
    double excess = (engine->outward ? outward_excess : proof_excess)(proof, engine->lower);
    if (proof->weight == 0)
        return excess > (engine->exact ? 0 : 1e-8 + 1e-12 * fabs(proof->rhs));
    return excess > proof->weight * engine->cutoff;
}

double relaxation_proof_bound(const Relaxation *relaxation) {
    const Engine *engine = relaxation->engine;
    const Proof *proof = &relaxation->proof;
    if (engine->outward) {
        double least = outward_excess(proof, engine->lower) / proof->weight;
        return sum_down(engine->real_cost ? least : ceil(least), engine->model->offset);
    }
    double bound = proof_excess(proof, engine->lower) / proof->weight;
    if (!engine->exact)
        return bound + engine->model->offset;
    return fabs(bound) < NARROW_MAX ? ceil(bound) + engine->model->offset : -INFINITY;
}

double relaxation_bound(Relaxation *relaxation) {
    double bound =
        relaxation->engine->exact || relaxation->awkward ? NAN : lp_dual_bound(relaxation->lp);
    if (!isnan(bound))
        return bound + relaxation->fixed_cost + relaxation->engine->model->offset;
    return relaxation_prove(relaxation) ? relaxation_proof_bound(relaxation) : -INFINITY;
}

// Whether the direction, given by variable, moves the sum towards a finite side.
static bool approaches_side(const Term *terms, int size, double lower, double upper,
                            const double *direction) {
    double rate = 0, magnitude = 0;
    for (int k = 0; k < size; k++) {
        rate += terms[k].coef * direction[terms[k].var];
        magnitude += fabs(terms[k].coef * direction[terms[k].var]);
    }
    return !(fabs(rate) <= RAY_ERROR * magnitude) && isfinite(rate > 0 ? upper : lower);
}

bool relaxation_has_ray(Relaxation *relaxation) {
    VEC_RESIZE(relaxation->by_column, relaxation->columns.size);
    if (!lp_primal_ray(relaxation->lp, relaxation->by_column.at))
        return false;
    double *direction = NEW_ARRAY(double, relaxation->engine->var_count);
    double gain = 0, magnitude = 0;
    for (int j = 0; j < relaxation->columns.size; j++) {
        double step = relaxation->by_column.at[j];
        if (isfinite(step > 0 ? relaxation->upper.at[j] : relaxation->lower.at[j]))
            continue;
        direction[relaxation->columns.at[j]] = step;
        gain -= relaxation->costs.at[j] * step;
        magnitude += fabs(relaxation->costs.at[j] * step);
    }
    bool holds = gain > 1e3 * RAY_ERROR * magnitude;
    VEC_EACH (row, relaxation->rows)
        holds = holds && !approaches_side((*row)->terms, (*row)->size, (*row)->lower, (*row)->upper,
                                          direction);
    relaxation->engine->work += relaxation->nonzeros / 2;
    free(direction);
    return holds;
}

bool relaxation_is_current(const Relaxation *relaxation) {
    const Engine *engine = relaxation->engine;
    for (int j = 0; j < relaxation->columns.size; j++) {
        Var var = relaxation->columns.at[j];
        double lower = engine_lower(engine, var), upper = engine_upper(engine, var);
        if (lower == relaxation->lower.at[j] && upper == relaxation->upper.at[j])
            continue;
        double value = relaxation->x.at[var];
        if (relaxation_follows(engine, var) &&
            (value < lower - engine->tolerance || value > upper + engine->tolerance))
            return false;
    }
    return relaxation->x.size == engine->var_count;
}

int relaxation_fraction_count(const Relaxation *relaxation) {
    // A candidate is rounded and checked, so a tighter tolerance than the usual is met anyway.
    double tolerance =
        MAX(relaxation->engine->options->integrality_tolerance, FEASIBILITY_TOLERANCE);
    int count = 0;
    VEC_EACH (var, relaxation->integers) {
        double value = relaxation->x.at[*var];
        count += fabs(value - nearbyint(value)) > tolerance &&
                 !engine_is_fixed(relaxation->engine, *var);
    }
    return count;
}
