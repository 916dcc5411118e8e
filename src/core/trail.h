// Putting facts on the trail. Functions that return bool give false on a conflict.
#pragma once

#include "core/state.h"

// Raises a view, if that is news. Above level 0, a BY_DECISION bound that is no literal must not
// reach conflict analysis: it is for dives and probes.
bool engine_raise(Engine *engine, View view, double bound, Reason reason);

// The earliest fact that gives view >= bound, which must hold; NO_FACT if it holds at level 0.
Fact engine_fact_of(const Engine *engine, View view, double bound);

// Gather facts that hold, and then use them up in one of the three calls after these.
void engine_because(Engine *engine, View view, double bound);
void engine_because_lit(Engine *engine, Lit lit);
bool engine_imply(Engine *engine, View view, double bound);
bool engine_imply_lit(Engine *engine, Lit lit);
void engine_fail(Engine *engine);

// The innermost steps, for the propagators of core/.

static inline void trail_push(Engine *engine, View view, double bound, Reason reason) {
    int level = engine_level(engine);
    VEC_PUSH(engine->trail,
             (TrailEntry){bound, engine->lower[view], view, engine->latest[view], level, reason});
    engine->latest[view] = engine->trail.size - 1;
    engine->lower[view] = bound;
    if (level == 0)
        engine->root_lower[view] = bound;
}

// Makes an open literal true.
static inline void trail_assign(Engine *engine, Lit lit, Reason reason) {
    trail_push(engine, lit, lit_bound(lit), reason);
    engine->truth[lit] = 1;
    engine->truth[lit_not(lit)] = -1;
}

static inline int fact_level(const Engine *engine, Fact fact) {
    return fact == NO_FACT ? 0 : engine->trail.at[fact].level;
}

// The level at which a literal that is not open got its value.
static inline int lit_level(const Engine *engine, Lit lit) {
    return fact_level(engine, engine->latest[engine->truth[lit] > 0 ? lit : lit_not(lit)]);
}

// Starts a conflict with no facts in it yet. Returns false, and changes nothing, if there is one.
bool trail_begin_conflict(Engine *engine);
