#include "search/cutting.h"

#include "search/heuristics/heuristics.h"
#include "search/incumbent/incumbent.h"
#include "search/known.h"
#include "search/root/root.h"
#include "search/state.h"
#include "search/trace.h"
#include "search/tree/tree.h"

enum { MAX_ROUNDS = 60, SUB_ROUNDS = 4, STALLED_ROUNDS = 3, ROOT_CUT_AGE = 2 };

// A round stalls unless it gains these shares of all gains so far, and of the gap.
static const double share_of_gains = 0.005, share_of_gap = 0.002;
// Cuts that close this share of the gap at the root are worth separating in the tree.
static const double promising_share = 0.3;

struct Cutting {
    double root_gain;
    double gain, branching_gain; // moving averages, of a round in the tree and of a branching
    double objective;            // before the round whose gain is yet to be seen; else -inf
    int64_t work;                // in the tree
};

Cutting *cutting_create(void) {
    Cutting *cutting = NEW(Cutting);
    cutting->objective = -INFINITY;
    return cutting;
}

void cutting_destroy(Cutting *cutting) {
    free(cutting);
}

static int separate(Search *search, int round) {
    Relaxation *relaxation = &search->relaxation;
    if (!search->options.cuts || relaxation->x.size < search->engine->var_count)
        return 0;
    int count = relaxation->rows.size;
    double *activity = NEW_ARRAY(double, 2 * count), *duals = activity + count;
    lp_activities(relaxation->lp, activity);
    lp_duals(relaxation->lp, duals);
    Relaxed relaxed = {.lp = relaxation->lp,
                       .rows = relaxation->rows.at,
                       .row_count = count,
                       .model_row_count = relaxation->model_row_count,
                       .activity = activity,
                       .duals = duals,
                       .columns = relaxation->columns.at,
                       .column_count = relaxation->columns.size,
                       .x = relaxation->x.at,
                       .depth = engine_level(search->engine),
                       .round = round};
    LinearVec cuts = {0};
    cuts_separate(relaxation->cuts, &relaxed, true, &cuts);
    int found = cuts.size;
    VEC_EACH (cut, cuts) {
        known_check_row(search, *cut, "a cut");
        trace_row(search->trace, "Learn", *cut);
    }
    relaxation_add_rows(relaxation, &cuts, ROW_CUT);
    VEC_FREE(cuts);
    free(activity);
    return found;
}

bool cutting_at_root(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    double first = relaxation->objective;
    int limit = search->nesting ? SUB_ROUNDS : MAX_ROUNDS;
    for (int round = 0, stalled = 0;
         round < limit && stalled < STALLED_ROUNDS && relaxation_fraction_count(relaxation) > 0 &&
         !root_has_fixed_share(search, 0.4);
         round++) {
        double before = relaxation->objective;
        if (separate(search, round) == 0)
            break;
        if (!root_solve(search))
            return false;
        double gain = relaxation->objective - before;
        double fair = share_of_gains * (relaxation->objective - first) + 1e-6 * (1 + fabs(before));
        if (incumbent_best(search))
            fair = MAX(fair, share_of_gap * (incumbent_threshold(search) - relaxation->objective));
        stalled = gain > fair ? 0 : stalled + 1;
        search->cutting->root_gain += gain;
        heuristics_at_root(search, AFTER_ROUND);
        relaxation_age_rows(relaxation);
        relaxation_forget_rows(relaxation, ROOT_CUT_AGE, 1);
        if (!root_solve(search))
            return false;
    }
    relaxation_forget_rows(relaxation, 0, 1);
    return root_solve(search);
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

bool cutting_in_tree(Search *search) {
    Engine *engine = search->engine;
    Cutting *cutting = search->cutting;
    if (cutting->objective > -INFINITY && tree_current(search)->rounds > 1)
        cutting->gain += 0.1 * (search->relaxation.objective - cutting->objective - cutting->gain);
    cutting->objective = -INFINITY;
    double share = cutting->gain >= 0.3 * cutting->branching_gain ? 0.1 : 0.01;
    if (!search->options.tree_cuts || tree_current(search)->rounds > 1 ||
        tree_plunge(search).nodes > 1 || search->nesting > 0 ||
        closed_share(search) < promising_share ||
        (double)cutting->work >= share * (double)engine->work)
        return false;
    int64_t before = engine->work;
    int found = separate(search, 0);
    cutting->work += engine->work - before + 2000LL * found;
    if (found > 0)
        cutting->objective = search->relaxation.objective;
    return found > 0;
}

void cutting_note_branching(Search *search, double gain) {
    search->cutting->branching_gain += 0.01 * (gain - search->cutting->branching_gain);
}
