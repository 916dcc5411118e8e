#include "search/cores/refine.h"

#include "core/definitions.h"
#include "search/polling.h"
#include "search/state.h"

enum { TRIM_ROUNDS = 3, TRIAL_SHARE = 4, SINGLE_STEPS = 3, EXHAUST_ROUNDS = 40 };

static bool may_go_on(const Search *search, int64_t deadline) {
    return search->engine->work < deadline && !search->engine->refuted && !search_must_stop(search);
}

// Replaces `core` if the trial has one.
static bool try_for_core(Search *search, Prober *prober, const AssumptionVec *trial,
                         AssumptionVec *core, int64_t budget) {
    if (probe_run(search, prober, trial, (ProbeLimits){.budget = budget}) != PROBE_CORES)
        return false;
    probe_core_at(&prober->cores, 0, core);
    return true;
}

// A core lists its latest assumption first, so assuming it again tries the other order.
static void trim(Search *search, Prober *prober, AssumptionVec *core, int64_t deadline) {
    for (int round = 0; round < TRIM_ROUNDS && core->size > 2 && may_go_on(search, deadline);
         round++) {
        int size = core->size;
        if (!try_for_core(search, prober, core, core, deadline - search->engine->work) ||
            core->size == size)
            return;
    }
}

static bool contains(const IntVec *penalties, int penalty) {
    VEC_EACH (listed, *penalties)
        if (*listed == penalty)
            return true;
    return false;
}

// The index of the lightest member that has not been tried, or -1.
static int next_to_try(const Penalties *penalties, const AssumptionVec *core, const IntVec *tried) {
    int best = -1;
    double least = INFINITY;
    for (int i = 0; i < core->size; i++) {
        double weight = penalties->all.at[core->at[i].penalty].weight;
        if (weight < least && !contains(tried, core->at[i].penalty)) {
            best = i;
            least = weight;
        }
    }
    penalties->engine->work += core->size + (int64_t)tried->size * tried->size / 8;
    return best;
}

void core_shrink(Search *search, Prober *prober, const Penalties *penalties, AssumptionVec *core,
                 int64_t budget) {
    int64_t deadline = search->engine->work + budget;
    trim(search, prober, core, deadline);
    AssumptionVec trial = {0};
    IntVec tried = {0};
    for (int index; core->size > 2 && may_go_on(search, deadline) &&
                    (index = next_to_try(penalties, core, &tried)) >= 0;) {
        VEC_PUSH(tried, core->at[index].penalty);
        VEC_CLEAR(trial);
        VEC_APPEND(trial, core->at, core->size);
        trial.at[index] = VEC_POP(trial);
        try_for_core(search, prober, &trial, core, budget / MIN(core->size, TRIAL_SHARE));
    }
    VEC_FREE(trial);
    VEC_FREE(tried);
}

// The steps double, since an integer of the model may have far to go.
void core_exhaust(Search *search, Prober *prober, View view, int64_t budget) {
    Engine *engine = search->engine;
    double step = 1;
    for (int round = 0; round < EXHAUST_ROUNDS && may_go_on(search, INT64_MAX); round++) {
        double target = engine->root_lower[view] + step;
        if (engine_is_fixed(engine, view_var(view)) || fabs(target) > 1e9)
            return;
        Assumption below = {lit_not(engine_bound_lit(engine, view, target)), -1};
        probe_run(search, prober, &(AssumptionVec){&below, 1, 1}, (ProbeLimits){.budget = budget});
        bool raised = engine->root_lower[view] >= target;
        if (!raised && step == 1)
            return;
        step = raised && round >= SINGLE_STEPS ? 2 * step : 1;
    }
}
