#include "search/tree/ties.h"

#include "core/definitions.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/rational/referee.h"
#include "search/relaxation/lazy_rows.h"
#include "search/state.h"
#include "search/tree/branching.h"
#include "search/tree/learning.h"
#include "search/tree/tree.h"

enum { NARROW_DOMAIN = 16 };

// Whether the LP's own word would close the node.
static bool is_tied(const Search *search) {
    const Solution *best = incumbent_best(search);
    if (!best)
        return false;
    double margin = 1e-8 * fabs(best->objective) + 1e-6;
    return search->relaxation.objective >
           fmin(incumbent_threshold(search) + margin, best->objective - margin);
}

static Step close_node(Search *search) {
    tree_note_cause(search, incumbent_best(search) != NULL);
    fail_by_decisions(search->engine);
    return step_of(STEP_AGAIN);
}

bool ties_close(Search *search) {
    if (!is_tied(search) || !referee_refutes_node(search, false))
        return false;
    close_node(search);
    return true;
}

// An open literal that the LP makes true, and whose demands it misses.
static Lit find_unmet_demand(const Search *search) {
    const Engine *engine = search->engine;
    const double *x = search->relaxation.x.at;
    for (Lit lit = 0; lit < 2 * engine->model->variables.size; lit++) {
        if (engine->truth[lit] || (x[lit_var(lit)] > 0.5) == lit_negated(lit))
            continue;
        VEC_EACH (demand, engine->links[lit].demands) {
            double value = (demand->view & 1 ? -1 : 1) * x[view_var(demand->view)];
            if (value < demand->bound - FEASIBILITY_TOLERANCE)
                return lit;
        }
    }
    return NO_LIT;
}

// An open integer. One that the LP has raised comes first, since the other side of it is the most
// likely to be closed at once.
static Var choose_open_integer(const Search *search) {
    const Engine *engine = search->engine;
    Var best = NO_VAR;
    double best_score = -1;
    for (Var var = 0; var < engine->model->variables.size; var++) {
        if (!engine_is_integer(engine, var) || engine_is_fixed(engine, var))
            continue;
        bool raised = search->relaxation.x.at[var] > engine_lower(engine, var) + 0.5;
        double gain = pseudocosts_gain(&search->pseudocosts, var, !raised);
        double score = raised + gain / (1 + gain);
        if (best == NO_VAR || score > best_score) {
            best = var;
            best_score = score;
        }
    }
    search->engine->work += engine->model->variables.size / 2;
    return best;
}

// The LP's point stays in the first child, so the plunge ends where all its integers are fixed.
static Step branch_beside(Search *search, Var var) {
    Engine *engine = search->engine;
    double value = nearbyint(search->relaxation.x.at[var]);
    if (!(fabs(value) < NARROW_MAX))
        return step_of(STEP_DOUBT);
    bool up = value > engine_lower(engine, var);
    return step_branch(branching_lit(engine, var, value - up, up));
}

// The LP's point is a solution only within its tolerance, or as it does not see that a row is
// strict. Branching would go through such points one by one, where conflicts learn what is wrong.
static Step get_past_mirage(Search *search, Var open) {
    const Engine *engine = search->engine;
    if (referee_refutes_node(search, false))
        return close_node(search);
    bool narrow = engine_upper(engine, open) - engine_lower(engine, open) <= NARROW_DOMAIN;
    return narrow && !search->relaxation.has_strict_rows ? branch_beside(search, open)
                                                         : step_of(STEP_DOUBT);
}

// The LP's values may lie beside the bounds, by its tolerance.
static Ruling rule_on_fixed_integers(Search *search) {
    double *values = search->relaxation.x.at;
    for (Var var = 0; var < search->model->variables.size; var++)
        if (engine_is_integer(search->engine, var))
            values[var] = engine_lower(search->engine, var);
    return referee_complete(search, values);
}

Step ties_judge_leaf(Search *search) {
    Lit unmet = find_unmet_demand(search);
    if (unmet != NO_LIT)
        return step_branch(unmet);
    if (lazy_rows_add(&search->relaxation))
        return step_of(STEP_AGAIN);
    Var open = choose_open_integer(search);
    Ruling ruling = RULING_NONE;
    if (open == NO_VAR)
        ruling = rule_on_fixed_integers(search);
    else if (referee_try_point(search, search->relaxation.x.at))
        ruling = RULING_IMPROVED;
    if (ruling == RULING_REFUTED)
        return close_node(search);
    if (search_must_stop(search))
        return step_of(STEP_STOPPED);
    if (ruling == RULING_IMPROVED || incumbent_is_fresh(search))
        return step_of(STEP_AGAIN);
    if (open == NO_VAR)
        return step_of(STEP_DOUBT);
    return is_tied(search) ? branch_beside(search, open) : get_past_mirage(search, open);
}

Step ties_resolve_doubt(Search *search) {
    if (referee_refutes_node(search, true))
        return close_node(search);
    return search_must_stop(search) ? step_of(STEP_STOPPED) : branching_blindly(search);
}
