// When cuts are worth their place in the LP. Every row slows every later pivot, so cuts must earn
// it by moving the bound: at the root against the gap, and in the tree against a branching.
#include "search/heuristics/heuristics.h"
#include "search/known.h"
#include "search/state.h"
#include "search/trace.h"

enum { MAX_ROUNDS = 60, SUB_ROUNDS = 4, STALLED_ROUNDS = 3, ROOT_CUT_AGE = 2 };

// A round stalls unless it gains these shares of all gains so far, and of the gap.
static const double share_of_gains = 0.005, share_of_gap = 0.002;
// Cuts that close this share of the gap at the root are worth separating in the tree.
static const double promising_share = 0.3;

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

bool separation_at_root(Search *search) {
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
        if (search->incumbent)
            fair = MAX(fair, share_of_gap * (search->threshold - relaxation->objective));
        stalled = gain > fair ? 0 : stalled + 1;
        search->cutting.root_gain += gain;
        heuristics_after_round(search);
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
    double gain = search->cutting.root_gain;
    if (gain < 1e-6)
        return 0;
    return search->incumbent ? gain / (gain + MAX(search->threshold - search->root_bound, 0)) : 1;
}

void separation_review(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    if (search->has_objective && closed_share(search) < MIN(0.3 * cut_weight(relaxation), 0.15))
        relaxation_drop_cuts(relaxation);
}

bool separation_in_tree(Search *search) {
    Engine *engine = search->engine;
    Cutting *cutting = &search->cutting;
    if (cutting->objective > -INFINITY && search->current.rounds > 1)
        cutting->gain += 0.1 * (search->relaxation.objective - cutting->objective - cutting->gain);
    cutting->objective = -INFINITY;
    double share = cutting->gain >= 0.3 * cutting->branching_gain ? 0.1 : 0.01;
    if (!search->options.tree_cuts || search->current.rounds > 1 || search->plunge_nodes > 1 ||
        search->nesting > 0 || closed_share(search) < promising_share ||
        (double)cutting->work >= share * (double)engine->work)
        return false;
    int64_t before = engine->work;
    int found = separate(search, 0);
    cutting->work += engine->work - before + 2000LL * found;
    if (found > 0)
        cutting->objective = search->relaxation.objective;
    return found > 0;
}
