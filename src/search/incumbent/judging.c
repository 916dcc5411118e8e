#include "search/incumbent/judging.h"

#include "core/candidate.h"
#include "core/counters.h"
#include "core/definitions.h"
#include "core/theory.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/rational/referee.h"
#include "search/state.h"
#include "search/tree/branching.h"
#include "search/tree/learning.h"
#include "search/tree/tree.h"

#include <limits.h>

struct Judging {
    uint32_t rejected; // a hash of the last point that the theories rejected
    int rejections;    // how often in a row
};

Judging *judging_create(void) {
    return NEW(Judging);
}

void judging_destroy(Judging *judging) {
    free(judging);
}

static double view_value(Engine *engine, View view) {
    double value = candidate_value(engine, view_var(view));
    return view & 1 ? -value : value;
}

static bool falls_short(Engine *engine, View view, double bound) {
    return view_value(engine, view) < bound - engine->tolerance;
}

// An open literal that the candidate makes true while it misses the literal's demands.
static Lit find_unmet_demand(Engine *engine) {
    for (Lit lit = 0; lit < 2 * engine->var_count; lit++)
        if (engine->links[lit].demands.size && !engine->truth[lit] && candidate_holds(engine, lit))
            VEC_EACH (demand, engine->links[lit].demands)
                if (falls_short(engine, demand->view, demand->bound))
                    return lit;
    return NO_LIT;
}

// The three-way branch: x = y first, and under x != y, x < y or x > y.
static Lit find_unmet_disequality(Engine *engine) {
    for (int i = 0; i < engine->equalities.size; i++) {
        EqualityAtom atom = engine->equalities.at[i];
        bool denied = engine->truth[atom.literal] < 0;
        if (atom.subject == NO_VAR || candidate_value(engine, atom.subject) != atom.offset ||
            (!denied && candidate_holds(engine, atom.literal)))
            continue;
        return denied ? engine_bound_lit(engine, view_of(atom.subject), atom.offset + 1)
                      : atom.literal;
    }
    return NO_LIT;
}

static Lit find_unmet_clause(Engine *engine) {
    const Model *model = engine->model;
    VEC_EACH (clause, model->clauses) {
        Lit open = NO_LIT;
        int i = 0;
        for (; i < clause->size && !candidate_holds(engine, model->literals.at[clause->start + i]);
             i++)
            if (!engine->truth[model->literals.at[clause->start + i]])
                open = model->literals.at[clause->start + i];
        if (i == clause->size && open != NO_LIT)
            return open;
    }
    return NO_LIT;
}

static Var find_outside_bounds(Engine *engine) {
    for (Var var = 0; var < engine->var_count; var++)
        if ((engine_is_integer(engine, var) || engine->vars[var].definition == DEFINED_SUM) &&
            !engine_is_bookkeeping(engine, var) &&
            (falls_short(engine, view_of(var), engine_lower(engine, var)) ||
             falls_short(engine, view_of(var) + 1, -engine_upper(engine, var))))
            return var;
    return NO_VAR;
}

// Decides the 0-1 variables that theories watch. Returns the first decision, or NO_LIT for none.
static Lit decide_watched(Engine *engine, bool *agrees) {
    Lit first = NO_LIT;
    for (Var var = 0; var < engine->var_count && !engine->in_conflict; var++) {
        const VarInfo *info = &engine->vars[var];
        if (!info->boolean || !info->watchers || engine_is_fixed(engine, var))
            continue;
        Lit lit = lit_of(var, candidate_value(engine, var) > 0);
        first = first == NO_LIT ? lit : first;
        engine_decide(engine, lit);
        engine_propagate(engine);
    }
    *agrees = !engine->in_conflict && (first == NO_LIT || find_outside_bounds(engine) == NO_VAR);
    return first;
}

// Leaves the level as it is. If the theories object, `next` says how to get past the candidate.
static bool theories_accept(Search *search, Step *next) {
    Engine *engine = search->engine;
    int level = engine_level(engine), rows = engine->learned.size;
    bool agrees;
    Lit first = decide_watched(engine, &agrees);
    bool accepted = agrees && theories_judge(engine);
    Lit wish = agrees ? engine->wish : NO_LIT;
    engine_backtrack(engine, level);
    if (accepted)
        return true;
    LinearVec violated = {0};
    for (int i = rows; i < engine->learned.size; i++)
        if (candidate_violation(engine, engine->learned.at[i]))
            VEC_PUSH(violated, linear_copy(engine->learned.at[i]));
    Lit lit = wish != NO_LIT ? wish : first;
    bool branches =
        violated.size == 0 && engine_propagate(engine) && lit != NO_LIT && !engine->truth[lit];
    if (next) {
        *next = branches ? step_branch(lit) : step_of(STEP_AGAIN);
        relaxation_add_rows(&search->relaxation, &violated, ROW_LAZY);
    }
    linears_free(&violated);
    return false;
}

static void propose(Engine *engine, const double *values) {
    candidate_begin(engine);
    for (Var var = 0; var < engine->model->variables.size; var++) {
        const Variable *variable = &engine->model->variables.at[var];
        candidate_set(engine, var, fmin(fmax(values[var], variable->lower), variable->upper));
    }
}

// Theories are promised a candidate that satisfies the linear part.
static bool point_satisfies_rows(Search *search) {
    const Relaxation *relaxation = &search->relaxation;
    for (int i = 0; i < relaxation->model_row_count; i++)
        if (candidate_violation(search->engine, relaxation->rows.at[i]))
            return false;
    return true;
}

bool judge_point(Search *search, const double *values) {
    Engine *engine = search->engine;
    if (engine->has_reals)
        return !search->has_theories && referee_try_point(search, values);
    propose(engine, values);
    if (search->has_theories) {
        if (find_outside_bounds(engine) != NO_VAR || find_unmet_demand(engine) != NO_LIT ||
            find_unmet_disequality(engine) != NO_LIT || find_unmet_clause(engine) != NO_LIT ||
            !point_satisfies_rows(search))
            return false;
        int level = engine_level(engine);
        engine_open_level(engine);
        bool accepted = theories_accept(search, NULL);
        engine_backtrack(engine, level);
        if (!accepted)
            return false;
    }
    return incumbent_submit(search, candidate_solution(engine));
}

// Rounding moved the point off a row, or off its objective. Branching puts the worst offender on
// a bound, where the LP has it exactly.
static Step branch_on_residue(Search *search) {
    const Relaxation *relaxation = &search->relaxation;
    Var worst = NO_VAR;
    double most = 0;
    VEC_EACH (var, relaxation->integers) {
        double residue = fabs(relaxation->x.at[*var] - nearbyint(relaxation->x.at[*var]));
        if (residue > most && !engine_is_fixed(search->engine, *var)) {
            most = residue;
            worst = *var;
        }
    }
    if (worst == NO_VAR || search->engine->exact)
        return step_of(STEP_DOUBT);
    return step_branch(branching_lit(search->engine, worst, relaxation->x.at[worst], false));
}

// Closes the node if only the tolerance keeps it open: propagation may have bent a row to reach a
// bound that lies on the cutoff itself.
static bool close_within_tolerance(Search *search) {
    if (!incumbent_is_near(search, relaxation_bound(&search->relaxation)))
        return false;
    tree_note_cause(search, true);
    fail_by_decisions(search->engine);
    return true;
}

static Step settle(Search *search) {
    Engine *engine = search->engine;
    Relaxation *relaxation = &search->relaxation;
    if (incumbent_submit(search, candidate_solution(engine)) || incumbent_is_fresh(search))
        return step_of(STEP_AGAIN);
    if (engine->exact)
        return step_of(STEP_DOUBT);
    if (close_within_tolerance(search) || incumbent_hurry(search))
        return step_of(STEP_AGAIN);
    if (relaxation_solve(relaxation, LP_REFINED, INT_MAX) == LP_OPTIMAL &&
        (close_within_tolerance(search) ||
         (!search->has_theories && judge_point(search, relaxation->x.at))))
        return step_of(STEP_AGAIN);
    return search_must_stop(search) ? step_of(STEP_STOPPED) : branch_on_residue(search);
}

static Step enforce_bounds(Search *search, Var var) {
    if (relaxation_has_column(&search->relaxation, var))
        return relaxation_is_current(&search->relaxation) ? branch_on_residue(search)
                                                          : step_of(STEP_AGAIN);
    relaxation_add_column(&search->relaxation, var);
    return step_of(STEP_AGAIN);
}

// Whether the theories have just rejected this very point, under these very bounds. Their rows may
// speak of literals that the LP does not tie to their meanings.
static bool repeats_itself(Search *search) {
    const Engine *engine = search->engine;
    Judging *judging = search->judging;
    uint32_t hash = hash_bytes(engine->candidate.values.at,
                               (size_t)engine->model->variables.size * sizeof(double));
    hash = hash_mix(hash, (uint64_t)engine->trail.size);
    judging->rejections = hash == judging->rejected ? judging->rejections + 1 : 0;
    judging->rejected = hash;
    return judging->rejections > 2;
}

Step judge_relaxation(Search *search) {
    Engine *engine = search->engine;
    propose(engine, search->relaxation.x.at);
    Lit lit = find_unmet_disequality(engine);
    lit = lit != NO_LIT ? lit : find_unmet_demand(engine);
    lit = lit != NO_LIT ? lit : find_unmet_clause(engine);
    Var outside = find_outside_bounds(engine);
    if (outside != NO_VAR && engine->vars[outside].definition != DEFINED_EQUALITY &&
        engine->vars[outside].definition != DEFINED_BOUND)
        return enforce_bounds(search, outside);
    if (lit != NO_LIT)
        return engine->truth[lit] ? branch_on_residue(search) : step_branch(lit);
    Step next;
    if (search->has_theories && !point_satisfies_rows(search))
        return branch_on_residue(search);
    if (search->has_theories && !theories_accept(search, &next))
        return next.kind == STEP_BRANCH || engine->in_conflict || !repeats_itself(search)
                   ? next
                   : branching_blindly(search);
    return settle(search);
}
