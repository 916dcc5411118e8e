#include "search/heuristics/clausal/turns.h"

#include "search/heuristics/clausal/critical_moves.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/state.h"

// Most solutions come soon or never, so its share starts at a half, and falls to a tenth.
enum { FIRST_DUE = 500000, TURN = 2000000, SLICE = 10000, TURNS_PER_STEP = 4, LONGEST_PAUSE = 9 };

static void run_turn(Search *search, CriticalMoves *walk) {
    Engine *engine = search->engine;
    double start = clock_seconds();
    Solution *solution = NULL;
    for (int64_t end = engine->work + TURN; !solution && engine->work < end && search_poll(search);)
        solution = critical_moves_run(walk, &engine->work, engine->work + SLICE);
    const char *outer = incumbent_credit(search, "critical moves");
    bool accepted = solution && incumbent_submit(search, solution);
    incumbent_credit(search, outer);
    tally_record(stats_tally(&search->stats, "critical moves"), start, accepted);
}

void clausal_take_turn(Search *search, ClausalTurns *turns) {
    Engine *engine = search->engine;
    if (engine->work < MAX(turns->due, FIRST_DUE))
        return;
    if (turns->turns++ == 0 && search->options.heuristics && search->options.critical_moves &&
        !search->has_theories)
        turns->walk = critical_moves_create(
            search->model,
            random_next(&(Random){(uint64_t)search->options.seed + (uint64_t)search->setup.seat}),
            &engine->work);
    if (!turns->walk || incumbent_best(search)) {
        turns->due = INT64_MAX;
        return;
    }
    run_turn(search, turns->walk);
    turns->due = engine->work + TURN * MIN(1 + turns->turns / TURNS_PER_STEP, LONGEST_PAUSE);
}

void clausal_turns_free(ClausalTurns *turns) {
    critical_moves_destroy(turns->walk);
}
