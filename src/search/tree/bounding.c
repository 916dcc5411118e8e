// The LP as a propagator: one solve, and all that follows from it.
#include "core/rows.h"
#include "search/heuristics/heuristics.h"
#include "search/relaxation/lazy_rows.h"
#include "search/state.h"

#include <limits.h>

// After this many solves of one node, only what correctness needs may cause another.
enum { PATIENT_ROUNDS = 20 };

static bool is_refuted(Relaxation *relaxation) {
    return relaxation_prove(relaxation) && relaxation_proof_refutes(relaxation);
}

LpStatus bounding_solve(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    int infeasible = 0;
    for (LpCare care = LP_WARM; care <= LP_AFRESH; care++) {
        LpStatus status = relaxation_solve(relaxation, care, INT_MAX);
        if (status == LP_STOPPED && search_must_stop(search))
            return status;
        if (status == LP_UNBOUNDED && care != LP_WARM)
            return status;
        if (status == LP_OPTIMAL)
            return relaxation->objective > search->threshold && is_refuted(relaxation) ? LP_CUT_OFF
                                                                                       : status;
        if ((status == LP_INFEASIBLE || status == LP_CUT_OFF) && is_refuted(relaxation))
            return status;
        infeasible += status == LP_INFEASIBLE && care != LP_WARM;
    }
    if (infeasible < 2 || search->engine->exact)
        return LP_DOUBTFUL;
    // The dual and the primal simplex agree, though neither gave a ray: no more than 0 <= -1.
    VEC_CLEAR(relaxation->proof.terms);
    relaxation->proof.weight = 0;
    relaxation->proof.rhs = INFINITY;
    return LP_INFEASIBLE;
}

static bool some_reduced_cost_fixes(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    const Engine *engine = search->engine;
    double room = search->threshold - relaxation->objective;
    lp_reduced_costs(relaxation->lp, relaxation->by_column.at);
    for (int j = 0; j < relaxation->columns.size; j++)
        if (fabs(relaxation->by_column.at[j]) *
                    (relaxation->upper.at[j] - relaxation->lower.at[j]) >
                room &&
            engine_is_integer(engine, relaxation->columns.at[j]))
            return true;
    return false;
}

// Returns whether a bound changed.
static bool fix_by_reduced_costs(Search *search, bool proved) {
    Engine *engine = search->engine;
    const Proof *proof = &search->relaxation.proof;
    if (!engine->has_cutoff || !search->options.reduced_cost_fixing ||
        !some_reduced_cost_fixes(search) || !(proved || relaxation_prove(&search->relaxation)))
        return false;
    double start = clock_seconds();
    int changes = rows_apply_proof(engine, proof->terms.at, proof->terms.size,
                                   proof_rhs(proof, engine->cutoff, engine->exact));
    tally_record(search->fixing_tally, start, changes);
    return changes > 0;
}

static void record_gain(Search *search, LpStatus status) {
    const Relaxation *relaxation = &search->relaxation;
    Origination from = search->current.from;
    search->node_iterations += lp_iterations(relaxation->lp);
    search->node_solves++;
    if (search->current.rounds > 1 || from.var == NO_VAR ||
        (status != LP_OPTIMAL && status != LP_CUT_OFF))
        return;
    double gain = relaxation->objective - from.objective;

    pseudocosts_observe(&search->pseudocosts, from.var, from.up, gain, from.distance);
    search->cutting.branching_gain += 0.01 * (gain - search->cutting.branching_gain);
}

// Returns whether the proof was built on the way.
static bool raise_bound(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    bool proved = search->engine->exact && relaxation_prove(relaxation);
    double bound = proved                  ? relaxation_proof_bound(relaxation)
                   : search->engine->exact ? -INFINITY
                                           : MIN(relaxation->objective, search->threshold);
    search->current.bound = MAX(search->current.bound, bound);
    return proved;
}

static Step look_at_optimum(Search *search, bool in_tree) {
    Relaxation *relaxation = &search->relaxation;
    Engine *engine = search->engine;
    relaxation_age_rows(relaxation);
    bool proved = in_tree && raise_bound(search);
    if (fix_by_reduced_costs(search, proved) &&
        (!engine_propagate(engine) || !relaxation_is_current(relaxation)))
        return step_of(STEP_AGAIN);
    bool fractional = relaxation_fraction_count(relaxation) > 0;
    if (search->current.rounds <= PATIENT_ROUNDS && lazy_rows_add(relaxation))
        return step_of(STEP_AGAIN);
    if (!fractional)
        return judge_relaxation(search);
    if (in_tree && (separation_in_tree(search) || heuristics_in_tree(search)))
        return step_of(STEP_AGAIN);
    return branching_choose(search);
}

Step bounding_step(Search *search, bool in_tree) {
    if (search_must_stop(search))
        return step_of(STEP_STOPPED);
    LpStatus status = bounding_solve(search);
    if (in_tree)
        record_gain(search, status);
    switch (status) {
    case LP_OPTIMAL:
        return look_at_optimum(search, in_tree);
    case LP_INFEASIBLE:
    case LP_CUT_OFF:
        learn_from_proof(search);
        return step_of(STEP_AGAIN);
    case LP_STOPPED:
        return step_of(STEP_STOPPED);
    case LP_UNBOUNDED:
        return search->engine->exact ? step_of(STEP_DOUBT) : unbounded_step(search);
    default:
        return search->engine->exact ? step_of(STEP_DOUBT) : branching_blindly(search);
    }
}
