// 1-opt on the incumbent: each variable with a cost moves as far as the rows allow. If any does,
// the continuous part is solved again.
#include "search/heuristics/heuristic.h"
#include "search/heuristics/lp_free/moves.h"
#include "search/heuristics/neighborhoods/completion.h"
#include "search/incumbent/incumbent.h"
#include "search/state.h"

static void run(Search *search, const Turn *turn) {
    Walker *walker = walker_create(&turn->kit->sheet, search->engine);
    walker_place(walker, incumbent_best(search)->values);
    if (moves_lift(walker) && walker->violated.members.size == 0 &&
        walker->objective <= incumbent_threshold(search)) {
        walker_save(walker);
        completion_submit(search, turn->kit, walker->best);
    }
    walker_destroy(walker);
}

const Heuristic polish_heuristic = {
    .name = "polishing",
    .option = offsetof(Options, polishing),
    .moments = NEW_INCUMBENT,
    .run = run,
};
