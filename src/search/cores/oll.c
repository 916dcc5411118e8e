#include "search/cores/oll.h"

#include "core/rows.h"
#include "search/cores/publishing.h"
#include "search/cores/refine.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/state.h"

// Refining a core may take this much work, and a multiple of what it took to find.
enum { LEAST_REFINING = 2000, REFINING_FACTOR = 2 };
// Assumptions that give neither a core nor a point within this much work are widened.
enum { LEAST_PATIENCE = 2000000 };

Oll *oll_create(Engine *engine) {
    Oll *oll = NEW(Oll);
    oll->penalties = penalties_create(engine);
    return oll;
}

void oll_destroy(Oll *oll) {
    if (!oll)
        return;
    penalties_free(&oll->penalties);
    prober_free(&oll->prober);
    VEC_FREE(oll->assumptions);
    VEC_FREE(oll->harvest);
    VEC_FREE(oll->core);
    free(oll);
}

// Under the cutoff, a probe of a few penalties would have to optimise all the others, and its core
// would name nearly every assumption. So the cutoff's row is lifted meanwhile, and the cutoff acts
// through hardening.
static void lift_cutoff(Engine *engine, double by) {
    if (engine->has_cutoff && fabs(engine->cutoff) <= NARROW_MAX)
        rows_set_cutoff(engine, NULL, 0, engine->cutoff + by);
}

static bool can_use_core(const Search *search, const Oll *oll) {
    return !search->engine->refuted && !search_must_stop(search) &&
           penalties_are_current(&oll->penalties, &oll->core);
}

static void use_core(Search *search, Oll *oll, int64_t budget) {
    Penalties *penalties = &oll->penalties;
    int penalty = oll->core.at[0].penalty;
    if (oll->core.size > 1) {
        if (!can_use_core(search, oll))
            return;
        core_shrink(search, &oll->prober, penalties, &oll->core, budget);
        penalty = oll->core.at[0].penalty;
    }
    if (oll->core.size > 1) {
        if (!can_use_core(search, oll))
            return;
        penalty = penalties_relax(penalties, &oll->core);
        publish_clause(search, &oll->core);
    }
    oll->cores++;
    oll->finished |= penalty < 0;
    if (penalty >= 0 && engine_propagate(search->engine))
        core_exhaust(search, &oll->prober, penalties->all.at[penalty].view, budget / 2);
}

// `work` is what the probe took to find them.
static void use_cores(Search *search, Oll *oll, int64_t work) {
    SWAP(oll->harvest, oll->prober.cores);
    int count = 0;
    VEC_EACH (member, oll->harvest)
        count += member->lit == NO_LIT;
    int64_t budget = LEAST_REFINING + REFINING_FACTOR * work / MAX(count, 1);
    for (int start = 0; start < oll->harvest.size && !search->engine->refuted;) {
        start = probe_core_at(&oll->harvest, start, &oll->core);
        use_core(search, oll, budget);
    }
}

void oll_step(Search *search, Oll *oll, int64_t budget) {
    Engine *engine = search->engine;
    int64_t start = engine->work, solutions = incumbent_count(search);
    int64_t patience = MAX(LEAST_PATIENCE, oll->spent / 4);
    bool complete = penalties_assume(&oll->penalties, &oll->assumptions);
    lift_cutoff(engine, oll->penalties.span);
    ProbeLimits limits = {complete ? budget : MIN(budget, patience), .thorough = true};
    ProbeVerdict verdict = probe_run(search, &oll->prober, &oll->assumptions, limits);
    oll->stalled += engine->work - start;
    if (verdict == PROBE_CORES) {
        use_cores(search, oll, oll->stalled);
        oll->stalled = 0;
    } else if (complete) {
        // What is left of the gap lies with what cannot be assumed, such as continuous variables.
        oll->finished |= verdict == PROBE_SATISFIED && incumbent_count(search) == solutions;
    } else if (verdict == PROBE_SATISFIED || oll->stalled >= patience) {
        penalties_widen(&oll->penalties);
        oll->stalled = 0;
    }
    lift_cutoff(engine, 0);
    oll->spent += engine->work - start;
}
