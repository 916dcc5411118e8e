#include "search/heuristics/from_lp/rounding.h"

#include "search/heuristics/from_lp/dive.h"
#include "search/heuristics/heuristic.h"
#include "search/state.h"

// A variable that no row holds back in one direction goes that way. Those at their lower bound
// come last: fixing them decides least, and they are the ones that can repair a row.
static Fixing guess(Search *search, Var var) {
    const Relaxation *relaxation = &search->relaxation;
    double value = relaxation->x.at[var], target = nearbyint(value);
    if (is_fractional(value) && view_of(var) < relaxation->locks.size) {
        int rising = relaxation->locks.at[view_of(var)];
        int falling = relaxation->locks.at[view_of(var) + 1];
        double threshold = 0.2 + 0.6 * random_unit(&search->engine->random);
        bool up = falling != 0 && (rising == 0 || fraction_of(value) > threshold);
        target = floor(value) + up;
    }
    bool idle = target <= engine_lower(search->engine, var);
    return (Fixing){var, target, idle ? 2 - fabs(value - target) : fabs(value - target)};
}

static bool fix_integers(Search *search, int64_t deadline) {
    Engine *engine = search->engine;
    FixingVec guesses = {0};
    VEC_EACH (var, search->relaxation.integers)
        if (!engine_is_fixed(engine, *var))
            VEC_PUSH(guesses, guess(search, *var));
    fixings_sort(&guesses);
    engine->work += 10LL * guesses.size;
    bool consistent = true;
    for (int i = 0; consistent && i < guesses.size; i++)
        consistent =
            engine->work < deadline && dive_fix(engine, guesses.at[i].var, guesses.at[i].target);
    VEC_FREE(guesses);
    return consistent;
}

void round_and_complete(Search *search, int64_t budget) {
    Engine *engine = search->engine;
    int level = engine_level(engine);
    if (fix_integers(search, engine->work + budget))
        dive_complete(search, engine->work + 2 * budget);
    engine_backtrack(engine, level);
}

static void run(Search *search, const Turn *turn) {
    round_and_complete(search, turn->budget);
}

const Heuristic rounding_heuristic = {
    .name = "rounding",
    .option = offsetof(Options, rounding),
    .moments = BEFORE_CUTS | AFTER_CUTS | IN_TREE,
    .root_share = 0.3,
    .tree_share = 0.01,
    .run = run,
};
