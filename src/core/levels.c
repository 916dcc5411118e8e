#include "core/levels.h"

#include "core/late.h"
#include "core/order.h"
#include "core/rows.h"
#include "core/theory.h"
#include "core/trail.h"

void engine_open_level(Engine *engine) {
    VEC_PUSH(engine->levels,
             (LevelStart){engine->trail.size, engine->reasons.size, rows_proof_count(engine)});
}

void engine_decide(Engine *engine, Lit lit) {
    engine_open_level(engine);
    trail_assign(engine, lit, (Reason){.kind = BY_DECISION});
}

static void undo(Engine *engine, const TrailEntry *entry) {
    View view = entry->view;
    engine->lower[view] = entry->old;
    engine->latest[view] = entry->previous;
    if (engine->truth[view]) {
        engine->truth[view] = engine->truth[view_negated(view)] = 0;
        order_release(engine, view);
    }
}

void engine_backtrack(Engine *engine, int level) {
    if (level >= engine_level(engine))
        return;
    LevelStart start = engine->levels.at[level];
    rows_retract(engine, start.trail, start.proofs);
    for (Fact fact = engine->trail.size - 1; fact >= start.trail; fact--)
        undo(engine, &engine->trail.at[fact]);
    engine->work += engine->trail.size - start.trail;
    engine->trail.size = start.trail;
    engine->reasons.size = start.reasons;
    engine->levels.size = level;
    engine->clause_head = MIN(engine->clause_head, start.trail);
    engine->bound_head = MIN(engine->bound_head, start.trail);
    engine->in_conflict = engine->refuted;
    engine->wish = NO_LIT;
    VEC_CLEAR(engine->because);
    late_backtrack(engine, level);
    theories_backtrack(engine, level);
}
