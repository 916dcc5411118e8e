#include "search/tree/bounding.h"

#include "search/careful.h"
#include "search/cutting.h"
#include "search/heuristics/heuristics.h"
#include "search/incumbent/incumbent.h"
#include "search/incumbent/judging.h"
#include "search/incumbent/unbounded.h"
#include "search/polling.h"
#include "search/rational/lattice.h"
#include "search/rational/rational.h"
#include "search/relaxation/lazy_rows.h"
#include "search/state.h"
#include "search/tree/branching.h"
#include "search/tree/learning.h"
#include "search/tree/ties.h"
#include "search/tree/tree.h"

// After this many solves of one node, only what correctness needs may cause another.
enum { PATIENT_ROUNDS = 20 };

static bool some_reduced_cost_fixes(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    const Engine *engine = search->engine;
    double room = incumbent_threshold(search) - relaxation->objective;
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
    if (!search->engine->has_cutoff || !search->options.reduced_cost_fixing ||
        !some_reduced_cost_fixes(search) || !(proved || relaxation_prove(&search->relaxation)))
        return false;
    return learn_bounds(search, &search->relaxation.proof) > 0;
}

static void record_gain(Search *search, LpStatus status) {
    const Relaxation *relaxation = &search->relaxation;
    Origination from = tree_current(search)->from;
    branching_note_solve(search);
    if (tree_current(search)->rounds > 1 || from.var == NO_VAR ||
        (status != LP_OPTIMAL && status != LP_CUT_OFF))
        return;
    double gain = gain_between(from.objective, relaxation->objective);
    pseudocosts_observe(&search->pseudocosts, from.var, from.up, gain, from.distance);
    cutting_note_branching(search, gain);
}

// Returns whether the proof was built on the way.
static bool raise_bound(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    bool proved = search->engine->exact && relaxation_prove(relaxation);
    double bound = proved ? relaxation_proof_bound(relaxation)
                   : search->engine->exact
                       ? -INFINITY
                       : fmin(relaxation_bound(relaxation), incumbent_threshold(search));
    tree_raise_bound(search, bound);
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
    if (tree_current(search)->rounds <= PATIENT_ROUNDS && lazy_rows_add(relaxation))
        return step_of(STEP_AGAIN);
    if (engine->outward && ties_close(search))
        return step_of(STEP_AGAIN);
    if (!fractional)
        return engine->has_reals ? ties_judge_leaf(search) : judge_relaxation(search);
    if (in_tree && (cutting_in_tree(search) || heuristics_in_tree(search)))
        return step_of(STEP_AGAIN);
    return in_tree && lattice_settles(search) ? step_of(STEP_AGAIN) : branching_choose(search);
}

static Step look_at_relaxation(Search *search, bool in_tree) {
    LpStatus status = careful_solve(search);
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
        return search->engine->outward ? ties_resolve_doubt(search) : step_of(STEP_DOUBT);
    }
}

// Doubt has ways out: rational arithmetic, and then a smaller subproblem.
Step bounding_step(Search *search, bool in_tree) {
    if (search_must_stop(search))
        return step_of(STEP_STOPPED);
    Step step = rational_leads(search) ? step_of(STEP_DOUBT) : look_at_relaxation(search, in_tree);
    if (step.kind != STEP_DOUBT || search->engine->exact)
        return step;
    step = rational_step(search, in_tree);
    return step.kind == STEP_DOUBT ? branching_blindly(search) : step;
}
