// Neighbourhoods that fix the integers on which two points agree: RENS the guide and its rounding,
// RINS the guide and the incumbent, and crossover the incumbent and solutions of the pool.
#include "search/heuristics/neighborhoods/lns.h"
#include "search/incumbent/incumbent.h"
#include "search/state.h"

typedef struct {
    Var var;
    double doubt; // below 1 if the points agree
} Ranked;

typedef VEC(Ranked) RankedVec;

static int compare_ranked(const void *a, const void *b) {
    const Ranked *first = a, *second = b;
    int order = ORDER(first->doubt, second->doubt);
    return order ? order : ORDER(first->var, second->var);
}

static void take_order(Plan *plan, RankedVec *ranked) {
    VEC_SORT(*ranked, compare_ranked);
    VEC_EACH (item, *ranked) {
        VEC_PUSH(plan->order, item->var);
        plan->sure += item->doubt < 1;
    }
    plan->search->engine->work += 15LL * ranked->size;
    VEC_FREE(*ranked);
}

// Where they agree, the variables with a high reduced cost go first.
static void arrange_by_guide(Plan *plan) {
    const Kit *kit = plan->kit;
    RankedVec ranked = {0};
    VEC_EACH (var, kit->sheet.integers) {
        double distance = fabs(kit->guide.at[*var] - plan->centre[*var]);
        double noise = random_unit(plan->random);
        double doubt = distance > 1e-4 ? 1 + distance + noise / 4
                                       : 1 / (1.01 + noise * (kit->regret.at[*var] + 1e-3));
        VEC_PUSH(ranked, (Ranked){*var, doubt});
    }
    take_order(plan, &ranked);
}

static void arrange_rounding(Plan *plan) {
    VEC_EACH (var, plan->kit->sheet.integers)
        plan->centre[*var] = nearbyint(plan->kit->guide.at[*var]);
    arrange_by_guide(plan);
}

static void arrange_crossover(Plan *plan) {
    const Kit *kit = plan->kit;
    const float *first = kit->pool.at[random_between(plan->random, 1, kit->pool.size - 1)].values;
    const float *second = kit->pool.at[random_between(plan->random, 1, kit->pool.size - 1)].values;
    RankedVec ranked = {0};
    for (int i = 0; i < kit->sheet.integers.size; i++) {
        Var var = kit->sheet.integers.at[i];
        float value = (float)plan->centre[var];
        VEC_PUSH(ranked, (Ranked){var, (first[i] != value) + (second[i] != value) +
                                           random_unit(plan->random)});
    }
    take_order(plan, &ranked);
    plan->sure = 0;
}

static double promise_of_rens(const Search *search, const Kit *kit) {
    (void)search;
    return kit->guide.size > 0 && kit->sheet.integers.size > 0 ? 0.4 : 0;
}

static double promise_of_rins(const Search *search, const Kit *kit) {
    return kit->guide.size > 0 ? 2 * lns_promise(search, kit) : 0;
}

static double promise_of_crossover(const Search *search, const Kit *kit) {
    return kit->pool.size > 2 ? 0.5 * lns_promise(search, kit) : 0;
}

static void run_rens(Search *search, const Turn *turn) {
    lns_run(search, turn, (Neighborhood){.arrange = arrange_rounding});
}

static void run_rins(Search *search, const Turn *turn) {
    lns_run(search, turn, (Neighborhood){.arrange = arrange_by_guide});
}

const Heuristic rens_heuristic = {
    .name = "RENS",
    .option = offsetof(Options, rens),
    .moments = AFTER_CUTS,
    .root_share = 1,
    .nests = true,
    .promise = promise_of_rens,
    .create = lns_create,
    .destroy = free,
    .run = run_rens,
};

const Heuristic rins_heuristic = {
    .name = "RINS",
    .option = offsetof(Options, rins),
    .moments = AFTER_CUTS,
    .root_share = 1,
    .nests = true,
    .promise = promise_of_rins,
    .create = lns_create,
    .destroy = free,
    .run = run_rins,
};

LNS_HEURISTIC(crossover, "crossover", crossover, promise_of_crossover,
              .arrange = arrange_crossover);
