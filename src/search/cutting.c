#include "search/cutting.h"

#include "search/heuristics/heuristics.h"
#include "search/incumbent/incumbent.h"
#include "search/known.h"
#include "search/root/root.h"
#include "search/state.h"
#include "search/trace.h"
#include "search/tree/tree.h"

enum {
    MAX_ROUNDS = 200,
    SUB_ROUNDS = 4,
    ROOT_CUT_AGE = 2,
    LEAST_PATIENCE = 3,
    MORE_PATIENCE = 6,
    FRACTIONS_PER_ZEAL = 50,
    MAX_ZEAL = 5,
    AFFORDABLE_WORK = 100000000, // for rounds that do not pay
    POOL_NODES = 2,              // of a plunge, at which the pool is searched
    POOL_ROUNDS = 2,
    WORK_PER_CUT = 2000,
};

// A round must close a share of the gap: this divided by the square of the number of fractional
// integers, within limits.
static const double fair_gain = 50, least_share = 0.001, greatest_share = 0.02;
// Rounds that took all the work so far must close this share, and others in proportion.
static const double doubling_share = 0.02;
// Cuts that close this share of the gap at the root are worth separating in the tree.
static const double promising_share = 0.3;

// Of all work: for the pool, and for separators when their cuts rival a branching and when not.
static const double pool_share = 0.05, paying_share = 0.04, idle_share = 0.005;

// The rounds of one visit to the root.
typedef struct {
    int count;
    double objectives[MAX_ROUNDS + 1]; // before the first round, and after each
    int64_t works[MAX_ROUNDS + 1];     // likewise
    int64_t lp_work;                   // of the last
    int fractions; // after the last; the more, the larger the tree that cuts can save
    int added;     // by the last
} Rounds;

struct Cutting {
    Rounds rounds;
    double root_gain;
    double gain, branching_gain; // moving averages, of a round in the tree and of a branching
    double objective;            // before the round whose gain is yet to be seen; else -inf
    int64_t work, pool_work;     // in the tree
};

Cutting *cutting_create(void) {
    Cutting *cutting = NEW(Cutting);
    cutting->objective = -INFINITY;
    return cutting;
}

void cutting_destroy(Cutting *cutting) {
    free(cutting);
}

// `relaxed` says how hard to try; the rest of it is filled in here.
static LinearVec find_cuts(Search *search, Relaxed relaxed, bool fresh) {
    Relaxation *relaxation = &search->relaxation;
    LinearVec cuts = {0};
    if (!search->options.cuts || relaxation->x.size < search->engine->var_count)
        return cuts;
    int count = relaxation->rows.size;
    double *activity = NEW_ARRAY(double, 2 * count), *duals = activity + count;
    lp_activities(relaxation->lp, activity);
    lp_duals(relaxation->lp, duals);
    relaxed.lp = relaxation->lp;
    relaxed.rows = relaxation->rows.at;
    relaxed.row_count = count;
    relaxed.model_row_count = relaxation->model_row_count;
    relaxed.activity = activity;
    relaxed.duals = duals;
    relaxed.columns = relaxation->columns.at;
    relaxed.column_count = relaxation->columns.size;
    relaxed.x = relaxation->x.at;
    relaxed.depth = engine_level(search->engine);
    cuts_separate(relaxation->cuts, &relaxed, fresh, &cuts);
    free(activity);
    return cuts;
}

// Frees the vector, and returns how many there were.
static int add_cuts(Search *search, LinearVec cuts) {
    int count = cuts.size;
    VEC_EACH (cut, cuts) {
        known_check_row(search, *cut, "a cut");
        trace_row(search->trace, "Learn", *cut);
    }
    relaxation_add_rows(&search->relaxation, &cuts, ROW_CUT);
    VEC_FREE(cuts);
    return count;
}

static double gain_over(const Rounds *rounds, int span) {
    return rounds->objectives[rounds->count] - rounds->objectives[MAX(0, rounds->count - span)];
}

static double work_over(const Rounds *rounds, int span) {
    return (double)(rounds->works[rounds->count] - rounds->works[MAX(0, rounds->count - span)]);
}

static bool has_gained(const Rounds *rounds, int span) {
    return gain_over(rounds, span) > 1e-6 * (1 + fabs(rounds->objectives[rounds->count]));
}

// What is left to gain. An early incumbent is often far off, so a wide gap counts only in part.
static double likely_gap(const Search *search, const Rounds *rounds) {
    double now = rounds->objectives[rounds->count], gain = now - rounds->objectives[0];
    if (!incumbent_best(search))
        return 0.4 * gain;
    double gap = incumbent_threshold(search) - now;
    return MIN(gap, MAX(0.4 * gain, 0.3 * gap));
}

// Whether the last `span` rounds have paid.
static bool have_paid(const Search *search, const Rounds *rounds, int span) {
    double share =
        MIN(MAX(fair_gain / pow(MAX(rounds->fractions, 1), 2), least_share), greatest_share);
    share =
        MAX(span * share, doubling_share * work_over(rounds, span) / (double)search->engine->work);
    return has_gained(rounds, span) && gain_over(rounds, span) > share * likely_gap(search, rounds);
}

static double zeal_of(const Search *search, const Rounds *rounds) {
    double zeal = (double)rounds->fractions / FRACTIONS_PER_ZEAL - 1.5;
    return search->nesting ? 0 : MAX(0, MIN(zeal, MIN(floor(rounds->count / 2.0), MAX_ZEAL)));
}

// A model of many like parts may need a cut in each before its bound moves. So while cuts come in
// numbers there is more patience, as there is where they have gained. Costly rounds get less.
static int patience_of(const Search *search, const Rounds *rounds) {
    bool plenty = rounds->added > 50 + search->relaxation.model_row_count / 10;
    int patience = LEAST_PATIENCE + (plenty ? MORE_PATIENCE : 0);
    if (has_gained(rounds, rounds->count))
        patience += (int)zeal_of(search, rounds);
    double affordable = MAX(AFFORDABLE_WORK, (double)search->engine->work / 2);
    while (patience > 2 && work_over(rounds, patience - 1) > affordable)
        patience--;
    return patience;
}

static bool goes_on(const Search *search, const Rounds *rounds) {
    int patience = patience_of(search, rounds);
    return rounds->count < (search->nesting ? SUB_ROUNDS : MAX_ROUNDS) &&
           (rounds->count < patience || have_paid(search, rounds, patience)) &&
           rounds->fractions > 0 && !root_has_fixed_share(search, 0.4);
}

// Old cuts leave as the new ones enter, so that the basis is factorized once for both.
static bool renew_cuts(Search *search, Rounds *rounds) {
    Relaxed how = {.zeal = zeal_of(search, rounds), .lp_work = rounds->lp_work};
    how.thorough = how.zeal >= 1 && rounds->count % 2 && !have_paid(search, rounds, 1);
    LinearVec cuts = find_cuts(search, how, true);
    if (cuts.size == 0 && how.zeal >= 1 && !how.thorough) {
        how.thorough = true;
        cuts = find_cuts(search, how, true);
    }
    // While the bound stands still, the LP would only come back to where the old cuts were tight.
    if (cuts.size > 0 && has_gained(rounds, 1)) {
        relaxation_age_rows(&search->relaxation);
        relaxation_forget_rows(&search->relaxation, ROOT_CUT_AGE, 1);
    }
    rounds->added = add_cuts(search, cuts);
    return rounds->added > 0;
}

static bool run_round(Search *search, Rounds *rounds) {
    Relaxation *relaxation = &search->relaxation;
    int64_t work = search->engine->work;
    if (!root_solve(search))
        return false;
    rounds->lp_work = search->engine->work - work;
    rounds->fractions = relaxation_fraction_count(relaxation);
    search->cutting->root_gain += relaxation->objective - rounds->objectives[rounds->count];
    rounds->objectives[++rounds->count] = relaxation->objective;
    rounds->works[rounds->count] = search->engine->work;
    heuristics_at_root(search, AFTER_ROUND);
    if (!root_solve(search))
        return false;
    cuts_probe(relaxation->cuts, relaxation->x.at, relaxation->x.size, zeal_of(search, rounds));
    return root_solve(search);
}

void cutting_begin_rounds(Search *search) {
    const Relaxation *relaxation = &search->relaxation;
    search->cutting->rounds = (Rounds){.objectives = {relaxation->objective},
                                       .works = {search->engine->work},
                                       .fractions = relaxation_fraction_count(relaxation)};
}

RoundEnd cutting_run_round(Search *search) {
    Rounds *rounds = &search->cutting->rounds;
    if (goes_on(search, rounds) && renew_cuts(search, rounds))
        return run_round(search, rounds) ? MORE_ROUNDS : NO_SOLUTION;
    relaxation_forget_rows(&search->relaxation, 0, 1);
    return root_solve(search) ? LAST_ROUND : NO_SOLUTION;
}

double cutting_root_gain(const Search *search) {
    return search->cutting->root_gain;
}

void cutting_set_root_gain(Search *search, double gain) {
    search->cutting->root_gain = gain;
}

static double cut_weight(const Relaxation *relaxation) {
    double nonzeros = 0;
    for (int i = relaxation->model_row_count; i < relaxation->rows.size; i++)
        nonzeros += relaxation->lives.at[i].role == ROW_CUT ? 10 + relaxation->rows.at[i]->size : 0;
    return nonzeros / (1 + (double)relaxation->nonzeros + 10.0 * relaxation->model_row_count);
}

// The share of the gap that the root's cuts have closed; with no incumbent, any gain counts.
static double closed_share(const Search *search) {
    double gain = search->cutting->root_gain;
    if (gain < 1e-6)
        return 0;
    return incumbent_best(search)
               ? gain / (gain + MAX(incumbent_threshold(search) - root_bound(search), 0))
               : 1;
}

void cutting_review(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    if (search->has_objective && closed_share(search) < MIN(0.3 * cut_weight(relaxation), 0.15))
        relaxation_drop_cuts(relaxation);
}

// Returns whether cuts entered the LP. `account` pays for the search, and for the pivots to come.
static bool cut_node(Search *search, bool fresh, int64_t *account, double share) {
    Engine *engine = search->engine;
    if ((double)*account >= share * (double)engine->work)
        return false;
    int64_t before = engine->work;
    int found = add_cuts(search, find_cuts(search, (Relaxed){0}, fresh));
    *account += engine->work - before + (fresh ? WORK_PER_CUT : WORK_PER_CUT / 10) * (int64_t)found;
    return found > 0;
}

// A plunge starts far from where the last one ended, so it first takes back what has left the LP.
bool cutting_in_tree(Search *search) {
    Cutting *cutting = search->cutting;
    int rounds = tree_current(search)->rounds, nodes = tree_plunge(search).nodes;
    if (cutting->objective > -INFINITY && rounds > 1)
        cutting->gain += 0.1 * (search->relaxation.objective - cutting->objective - cutting->gain);
    cutting->objective = -INFINITY;
    if (!search->options.tree_cuts || search->nesting > 0 || nodes > POOL_NODES ||
        rounds > POOL_ROUNDS + 1 || closed_share(search) < promising_share)
        return false;
    if (rounds <= POOL_ROUNDS && cut_node(search, false, &cutting->pool_work, pool_share))
        return true;
    double share = cutting->gain >= 0.3 * cutting->branching_gain ? paying_share : idle_share;
    if (nodes > 1 || !cut_node(search, true, &cutting->work, share))
        return false;
    cutting->objective = search->relaxation.objective;
    return true;
}

void cutting_note_branching(Search *search, double gain) {
    search->cutting->branching_gain += 0.01 * (gain - search->cutting->branching_gain);
}
