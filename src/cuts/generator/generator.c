#include "cuts/generator/generator.h"

#include "cuts/generator/demand.h"

// Covers have the smaller coefficients, so they are welcome even if this much shallower.
#define COVER_DISCOUNT 0.8

enum { LONG_SUM = 100 };

struct Generator {
    Knapsack knapsack;
    ChoiceVec choices;
    Tally *rounding, *cover, *flow_cover; // their time is counted with the separator that calls
};

Generator *generator_create(Stats *stats, bool outward) {
    Generator *generator = NEW(Generator);
    generator->knapsack.binaries.watched = outward;
    generator->rounding = stats_tally(stats, "mixed-integer rounding");
    generator->cover = stats_tally(stats, "lifted covers");
    generator->flow_cover = stats_tally(stats, "flow covers");
    return generator;
}

void generator_destroy(Generator *generator) {
    knapsack_free(&generator->knapsack);
    VEC_FREE(generator->choices);
    free(generator);
}

static bool counted(Tally *tally, bool success) {
    tally->calls++;
    tally->successes += success;
    return success;
}

static bool load_nearest(Round *round, double sign) {
    Generator *generator = round->generator;
    generator->knapsack.best = MIN_EFFICACY;
    choose_nearest_bounds(round, sign, &generator->choices);
    return knapsack_load(&generator->knapsack, round, sign, &generator->choices);
}

static bool try_flow_cover(Round *round, double sign) {
    Generator *generator = round->generator;
    Knapsack *knapsack = &generator->knapsack;
    if (!choose_flow_bounds(round, knapsack, sign, &generator->choices) ||
        !knapsack_load(knapsack, round, sign, &generator->choices))
        return false;
    return counted(generator->flow_cover, try_cover(knapsack, round));
}

// On a long sum of several rows covers take most of the time, and give dense cuts that crowd out
// better ones.
static bool suits_covers(const Round *round) {
    int rows = 0;
    for (int i = 0; round->sum.support.size > LONG_SUM && i < round->sum.support.size; i++)
        if (round->sum.support.at[i] >= round->var_count && ++rows > 1)
            return false;
    return true;
}

bool generate_cuts(Round *round, double sign, double divisor) {
    Generator *generator = round->generator;
    const Options *options = round->engine->options;
    bool found = false, covers = suits_covers(round);
    if (load_nearest(round, sign)) {
        if (options->mir_cuts)
            found |= counted(generator->rounding,
                             try_rounding(&generator->knapsack, round, divisor, true));

        generator->knapsack.best *= COVER_DISCOUNT;
        if (options->cover_cuts && covers)
            found |= counted(generator->cover, try_cover(&generator->knapsack, round));
    }
    if (options->flow_cover_cuts && covers)
        found |= try_flow_cover(round, sign);
    return found;
}

bool generate_rounding(Round *round, double divisor) {
    return load_nearest(round, 1) &&
           try_rounding(&round->generator->knapsack, round, divisor, false);
}

bool generate_cut_set(Round *round, double sign, double divisor) {
    Generator *generator = round->generator;
    Knapsack *knapsack = &generator->knapsack;
    double demand = demand_of(round, sign);
    if (!(demand > AT_BOUND && demand < NARROW_MAX))
        return false;
    Quota quota = quota_of(demand, divisor);
    choose_demand_bounds(round, sign, &quota, &generator->choices);
    knapsack->best = MIN_EFFICACY;
    if (!knapsack_load(knapsack, round, sign, &generator->choices))
        return false;
    // A switch that is partly open is measured from 0, however far it is open.
    for (int i = 0; i < knapsack->active; i++)
        if (item_is_binary(&knapsack->items.at[i]) && knapsack->items.at[i].sign < 0)
            knapsack_complement(knapsack, &knapsack->items.at[i]);
    return isinf(divisor) ? try_saturation(knapsack, round)
                          : try_rounding(knapsack, round, divisor, true);
}
