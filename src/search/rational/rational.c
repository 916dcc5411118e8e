#include "search/rational/rational.h"

#include "search/incumbent/incumbent.h"
#include "search/incumbent/unbounded.h"
#include "search/polling.h"
#include "search/rational/account.h"
#include "search/rational/lattice.h"
#include "search/state.h"
#include "search/tree/branching.h"
#include "search/tree/learning.h"
#include "search/tree/tree.h"

// As a way out it may have this much work, and as much again as all the rest has had. A sub-search
// proves nothing, and gets little.
enum { FREE_WORK = 300000000, NESTED_WORK = 300000, WORK_PER_ENTRY = 200 };

bool rational_leads(const Search *search) {
    return search->options.exact_lps == EXACT_LPS_ALWAYS && !search->model->exact;
}

static int64_t allowance(const Search *search) {
    if (rational_leads(search))
        return INT64_MAX / 2;
    if (search->options.exact_lps == EXACT_LPS_NEVER)
        return 0;
    int64_t spent = search->rational->simplex_work;
    return search->nesting > 0 ? NESTED_WORK - spent : FREE_WORK + search->engine->work - 2 * spent;
}

// Narrow domains come first, since they switch the rest; then the greatest fraction.
static Lit choose_branch(Search *search, const Program *program) {
    Engine *engine = search->engine;
    Var best = NO_VAR;
    double best_score = -INFINITY, split = 0;
    bool up = false;
    for (Var var = 0; var < search->model->variables.size; var++) {
        double below;
        if (!engine_is_integer(engine, var) || !program_is_fractional(program, var, &below))
            continue;
        double fraction = simplex_column(program->simplex, var)->rough - below;
        bool binary = engine_upper(engine, var) - engine_lower(engine, var) == 1;
        double score = binary + fmax(fmin(fraction, 1 - fraction), 0);
        if (score > best_score) {
            best = var;
            best_score = score;
            split = below;
            up = binary || fraction > 0.5;
        }
    }
    return best == NO_VAR ? NO_LIT : branching_lit(engine, best, split, up);
}

static Step close_node(Search *search, bool by_objective) {
    tree_note_cause(search, by_objective);
    fail_by_decisions(search->engine);
    return step_of(STEP_AGAIN);
}

static Step look_at_optimum(Search *search, const Program *program, bool in_tree) {
    double bound = program_objective(program);
    if (bound > incumbent_threshold(search))
        return close_node(search, true);
    if (in_tree)
        tree_raise_bound(search, bound);
    Lit lit = choose_branch(search, program);
    if (lit != NO_LIT)
        return in_tree && lattice_settles(search) ? step_of(STEP_AGAIN) : step_branch(lit);
    lit = program_unmet_condition(program);
    if (lit != NO_LIT)
        return step_branch(lit);
    double *values = NEW_ARRAY(double, search->model->variables.size);
    program_values(program, values);
    bool matched = account_matches(search, values);
    free(values);
    return matched ? close_node(search, true) : step_of(STEP_DOUBT);
}

Step rational_step(Search *search, bool in_tree) {
    Engine *engine = search->engine;
    int64_t first = engine->work, budget = allowance(search);
    if (budget < (int64_t)WORK_PER_ENTRY * search->model->terms.size + 1)
        return step_of(STEP_DOUBT);
    double start = clock_seconds();
    Program *program = account_program(search, engine->lower, budget);
    SimplexStatus status = program_solve(program);
    search->rational->simplex_work += engine->work - first;
    tally_record(stats_tally(&search->stats, "exact LPs"), start, status != SIMPLEX_STOPPED);
    switch (status) {
    case SIMPLEX_FEASIBLE:
        return look_at_optimum(search, program, in_tree);
    case SIMPLEX_INFEASIBLE:
        return close_node(search, false);
    case SIMPLEX_UNBOUNDED:
        return unbounded_step(search);
    default:
        return step_of(search_must_stop(search) ? STEP_STOPPED : STEP_DOUBT);
    }
}
