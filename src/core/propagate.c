#include "core/propagate.h"

#include "core/clauses.h"
#include "core/demands.h"
#include "core/late.h"
#include "core/orderings.h"
#include "core/rows.h"
#include "core/theory.h"

static void follow_bounds(Engine *engine) {
    while (!engine->in_conflict && engine->bound_head < engine->clause_head) {
        Fact fact = engine->bound_head++;
        Var var = view_var(engine->trail.at[fact].view);
        rows_advance(engine, fact);
        demands_propagate(engine, fact);
        if (engine->vars[var].ordered)
            orderings_notify(engine, var);
        if (engine->vars[var].watchers)
            theories_notify(engine, var);
    }
}

bool engine_propagate(Engine *engine) {
    late_settle(engine);
    while (clauses_propagate(engine)) {
        if (engine->bound_head < engine->trail.size)
            follow_bounds(engine);
        else if (!rows_propagate(engine) && !orderings_propagate(engine) &&
                 !theories_propagate(engine))
            break;
    }
    return !engine->in_conflict;
}
