// One walk that lasts from turn to turn. It goes to each incumbent that others find. While there is
// none, it starts afresh from the guide whenever it has stopped getting nearer.
#include "search/heuristics/heuristic.h"
#include "search/heuristics/lp_free/moves.h"
#include "search/incumbent/incumbent.h"
#include "search/state.h"

#include <limits.h>

enum { CLOSE = 20 }; // violated rows
enum { HELPERS_PER_WALKER = 4, DEVOTION = 10 };

typedef struct {
    Walker *walker;
    double seen; // the incumbent's objective after the last turn
    int fewest;  // violated rows, since the last start
    int stale_turns, starts;
    bool guided; // the last start was
} LocalSearch;

static void *create(Search *search) {
    (void)search;
    LocalSearch *local = NEW(LocalSearch);
    local->seen = INFINITY;
    return local;
}

static void destroy(void *state) {
    walker_destroy(((LocalSearch *)state)->walker);
    free(state);
}

static void start_afresh(LocalSearch *local, const Kit *kit, Random *random) {
    double *point = NEW_ARRAY(double, kit->sheet.var_count);
    for (Var var = 0; var < kit->guide.size; var++)
        point[var] = kit->guide.at[var] +
                     (kit->sheet.is_integer[var] ? 0.98 * (random_unit(random) - 0.5) : 0);
    walker_forget_weights(local->walker);
    walker_place(local->walker, point);
    free(point);
    local->fewest = INT_MAX;
    local->stale_turns = 0;
    local->starts++;
    local->guided = kit->guide.size > 0;
}

static void choose_start(LocalSearch *local, Search *search, const Kit *kit) {
    const Solution *best = incumbent_best(search);
    if (best && best->objective < local->seen) {
        walker_forget_weights(local->walker);
        local->walker->objective_weight = 1;
        walker_place(local->walker, best->values);
    } else if (!best && (local->stale_turns >= 3 * local->starts ||
                         local->guided != (kit->guide.size > 0))) {
        start_afresh(local, kit, &search->engine->random);
    } else {
        walker_place(local->walker, NULL);
    }
}

static void run(Search *search, const Turn *turn) {
    LocalSearch *local = turn->state;
    if (!local->walker)
        local->walker = walker_create(&turn->kit->sheet, search->engine);
    choose_start(local, search, turn->kit);
    int64_t solutions = incumbent_count(search);
    int fewest =
        moves_search(local->walker, search, turn->kit, search->engine->work + turn->budget);
    bool improved = incumbent_count(search) > solutions;
    local->walker->gait += !improved && (incumbent_best(search) || fewest >= local->fewest);
    local->stale_turns = fewest < local->fewest ? 0 : local->stale_turns + 1;
    local->fewest = MIN(local->fewest, fewest);
    if (incumbent_best(search))
        local->seen = incumbent_best(search)->objective;
}

// It is blind to theories, and seldom meets equalities over continuous variables.
static double own_promise(const Search *search, const Kit *kit) {
    if (search->has_theories)
        return 0.1;
    if (!incumbent_best(search) && kit->near_miss.size > 0 && kit->near_miss_faults < CLOSE)
        return 3;
    return kit->sheet.continuous_count > kit->sheet.integers.size / 2 ? 0.8 : 2;
}

// Many short walks are no match for a long one, so a few helpers do little else.
static double promise(const Search *search, const Kit *kit) {
    bool devoted = search->duty.share % HELPERS_PER_WALKER == 1;
    return (devoted ? DEVOTION : 1) * own_promise(search, kit);
}

const Heuristic local_search_heuristic = {
    .name = "local search",
    .option = offsetof(Options, feasibility_jump),
    .promise = promise,
    .create = create,
    .destroy = destroy,
    .run = run,
};
