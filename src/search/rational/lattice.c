#include "search/rational/lattice.h"

#include "model/magnitudes.h"
#include "search/incumbent/incumbent.h"
#include "search/rational/account.h"
#include "search/state.h"
#include "search/tree/learning.h"
#include "search/tree/tree.h"

enum { MOST_INTEGERS = 24, MOST_ENTRIES = 20000, WIDE_DOMAIN = 100 };
// The tree gets this many times each budget before the next attempt.
enum { FIRST_BUDGET = 100000, TREE_SHARE = 3 };

// Whether the bounds, given by view, leave few integers open, of which two or more are wide.
static bool suits_lattice(const Search *search, const double *lower) {
    int open = 0, wide = 0;
    for (Var var = 0; var < search->model->variables.size && open <= MOST_INTEGERS; var++) {
        double width = -lower[view_of(var) + 1] - lower[view_of(var)];
        if (engine_is_integer(search->engine, var)) {
            open += width > 0;
            wide += width > WIDE_DOMAIN;
        }
    }
    return open <= MOST_INTEGERS && wide >= 2;
}

// A Program holds no row whose condition is open, so the root's says little then.
static bool may_settle_root(const Search *search) {
    return !search->relaxation.has_conditions && !search->has_theories &&
           search->model->clauses.size == 0 && suits_lattice(search, search->engine->root_lower);
}

// An equation with a rounded number has solutions only within the tolerance.
static bool is_sound(const Search *search) {
    return search->options.exact_lps == EXACT_LPS_ALWAYS || !model_has_rounded_rows(search->model);
}

static bool is_due(Search *search) {
    Rational *rational = search->rational;
    if (search->engine->work < rational->next_lattice)
        return false;
    bool first = rational->lattice_budget == 0;
    if (first)
        rational->lattice_budget = FIRST_BUDGET;
    bool never = first && (search->model->exact || !search->options.lattice || search->trace ||
                           search->model->terms.size > MOST_ENTRIES || !is_sound(search));
    rational->next_lattice = never ? INT64_MAX : search->engine->work + FIRST_BUDGET;
    return !first;
}

// Returns whether no better solution lies within the bounds.
static bool exhaust(Search *search, const double *lower) {
    Program *program = account_program(search, lower, search->rational->lattice_budget);
    double *best = NEW_ARRAY(double, search->model->variables.size);
    bool found, done = program_search_lattice(program, incumbent_threshold(search), best, &found);
    const char *source = incumbent_credit(search, "lattice");
    bool matched = !found || account_matches(search, best);
    incumbent_credit(search, source);
    free(best);
    return done && matched;
}

bool lattice_settles(Search *search) {
    Engine *engine = search->engine;
    Rational *rational = search->rational;
    if (!is_due(search))
        return false;
    bool whole = may_settle_root(search);
    if (!whole && !suits_lattice(search, engine->lower))
        return false;
    double start = clock_seconds();
    int64_t first = engine->work;
    bool settled = exhaust(search, whole ? engine->root_lower : engine->lower);
    int64_t spent = engine->work - first;
    tally_record(stats_tally(&search->stats, "lattice search"), start, settled);
    rational->next_lattice = engine->work + (settled ? 0 : TREE_SHARE * spent);
    if (spent >= rational->lattice_budget)
        rational->lattice_budget *= 2;
    if (!settled)
        return incumbent_is_fresh(search);
    tree_note_cause(search, incumbent_best(search) != NULL);
    if (whole)
        engine_add_clause(engine, NULL, 0, FROM_LEARNING);
    else
        fail_by_decisions(engine);
    return true;
}
