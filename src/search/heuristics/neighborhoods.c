// RENS and RINS: sub-searches around the LP's solution, and between it and the incumbent.
//
// Both fix integers to a target, with propagation, until a share of them is fixed. That share
// falls when the sub-search ends with nothing, and rises when it does not end.
#include "search/heuristics/dive.h"
#include "search/heuristics/heuristic.h"
#include "search/heuristics/subsearch.h"
#include "search/incumbent/incumbent.h"
#include "search/state.h"

typedef struct {
    double rate; // the share of the integers that it fixes
} Neighborhood;

static void *create(Search *search) {
    (void)search;
    Neighborhood *neighborhood = NEW(Neighborhood);
    neighborhood->rate = 0.6;
    return neighborhood;
}

// Of the variables that could be fixed, those with a high reduced cost go first. A doubt below 1
// means that the method itself would fix the variable.
static void list_fixings(Search *search, const double *targets, FixingVec *fixings) {
    Relaxation *relaxation = &search->relaxation;
    lp_reduced_costs(relaxation->lp, relaxation->by_column.at);
    VEC_EACH (var, relaxation->integers) {
        if (*var >= search->model->variables.size)
            continue;
        double value = relaxation->x.at[*var], target = nearbyint(targets[*var]);
        double cost = fabs(relaxation->by_column.at[relaxation->column_of.at[*var]]);
        double noise = random_unit(&search->engine->random);
        double doubt = fabs(value - target) > FEASIBILITY_TOLERANCE
                           ? 1 + fabs(value - target) + noise / 4
                           : 1 / (1.01 + noise * (cost + 1e-3));
        VEC_PUSH(*fixings, (Fixing){*var, target, doubt});
    }
    fixings_sort(fixings);
    search->engine->work += 20LL * fixings->size;
}

static void restrict_bounds(Search *search, const FixingVec *fixings, double rate, double *lower) {
    int wanted = (int)(rate * fixings->size), sure = 0;
    while (sure < fixings->size && fixings->at[sure].doubt < 1)
        sure++;
    // Half way between the method's own neighbourhood and the size that has been working.
    int count = sure > wanted ? sure - (int)((sure - wanted) * MAX(0, 0.7 - rate)) : wanted;
    for (int i = 0; i < count && i < fixings->size; i++) {
        View view = view_of(fixings->at[i].var);
        double target = fmin(fmax(fixings->at[i].target, lower[view]), -lower[view + 1]);
        if (i >= sure && !dive_restrict(search->engine, fixings->at[i].var, target, target))
            continue;
        lower[view] = target;
        lower[view + 1] = -target;
    }
}

static void search_around(Search *search, const double *targets, const Turn *turn) {
    Neighborhood *neighborhood = turn->state;
    Engine *engine = search->engine;
    int level = engine_level(engine);
    FixingVec fixings = {0};
    list_fixings(search, targets, &fixings);
    double *lower = COPY_ARRAY(engine->root_lower, 2 * engine->var_count);
    restrict_bounds(search, &fixings, neighborhood->rate, lower);
    engine_backtrack(engine, level);
    subsearch_improve(search, lower, turn->budget, &neighborhood->rate);
    VEC_FREE(fixings);
    free(lower);
}

static void run_rens(Search *search, const Turn *turn) {
    search_around(search, search->relaxation.x.at, turn);
}

static void run_rins(Search *search, const Turn *turn) {
    if (incumbent_best(search))
        search_around(search, incumbent_best(search)->values, turn);
}

const Heuristic rens_heuristic = {
    .name = "RENS",
    .option = offsetof(Options, rens),
    .moments = AFTER_CUTS | IN_TREE,
    .root_share = 1,
    .tree_share = 0.02,
    .nests = true,
    .create = create,
    .destroy = free,
    .run = run_rens,
};

const Heuristic rins_heuristic = {
    .name = "RINS",
    .option = offsetof(Options, rins),
    .moments = AFTER_CUTS | IN_TREE,
    .root_share = 1,
    .tree_share = 0.06,
    .nests = true,
    .create = create,
    .destroy = free,
    .run = run_rins,
};
