#include "core/trail.h"

#include "core/explain.h"
#include "core/observer.h"

bool trail_begin_conflict(Engine *engine) {
    if (engine->in_conflict)
        return false;
    engine->in_conflict = true;
    engine->refuted |= engine_level(engine) == 0;
    VEC_CLEAR(engine->conflict);
    return true;
}

// view >= bound follows for this reason, but the opposite bound forbids it.
static void clash(Engine *engine, View view, double bound, Reason reason) {
    if (!trail_begin_conflict(engine) || engine_level(engine) == 0)
        return;
    View opposite = view_negated(view);
    bool integer = engine_is_integer(engine, view_var(view));
    Fact against = engine_fact_of(engine, opposite, integer ? 1 - bound : engine->lower[opposite]);
    TrailEntry failed = {.bound = bound, .view = view, .reason = reason};
    explain_entry(engine, &failed, engine->trail.size, &engine->conflict);
    if (against != NO_FACT)
        VEC_PUSH(engine->conflict, against);
}

bool engine_raise(Engine *engine, View view, double bound, Reason reason) {
    if (engine->in_conflict)
        return false;
    const VarInfo *info = &engine->vars[view_var(view)];
    double ceiling = -engine->lower[view_negated(view)];
    if (info->kind == VAR_INTEGER)
        bound = ceil(bound - engine->tolerance);
    else if (engine->exact)
        bound = floor(bound);
    else if (bound > ceiling && bound <= ceiling + engine->tolerance)
        bound = ceiling;
    if (bound <= engine->lower[view])
        return true;
    if (bound > ceiling) {
        clash(engine, view, bound, reason);
        return false;
    }
    if (info->boolean)
        trail_assign(engine, view, reason);
    else if (!engine->exact || fabs(bound) <= 2 * NARROW_MAX)
        trail_push(engine, view, bound, reason);
    return true;
}

Fact engine_fact_of(const Engine *engine, View view, double bound) {
    if (engine->root_lower[view] >= bound)
        return NO_FACT;
    Fact fact = engine->latest[view];
    while (engine->trail.at[fact].old >= bound)
        fact = engine->trail.at[fact].previous;
    return fact;
}

void engine_because(Engine *engine, View view, double bound) {
    if (engine->lower[view] < bound) {
        error_set(&engine->error, ERROR_THEORY, "a theory gave a reason that does not hold");
        return;
    }
    Fact fact = engine_fact_of(engine, view, bound);
    if (fact != NO_FACT)
        VEC_PUSH(engine->because, fact);
}

void engine_because_lit(Engine *engine, Lit lit) {
    engine_because(engine, lit, lit_bound(lit));
}

static void report_theory_step(Engine *engine, View view, double bound) {
    const Observer *observer = engine->observer;
    if (engine->speaking >= 0 && observer && observer->theory_step)
        observer->theory_step(observer->context, view, bound);
}

bool engine_imply(Engine *engine, View view, double bound) {
    bool consistent = !engine->in_conflict;
    if (consistent && bound > engine->lower[view]) {
        report_theory_step(engine, view, bound);
        Reason reason = {.kind = BY_LIST, .ref = engine->reasons.size};
        VEC_PUSH(engine->reasons, engine->because.size);
        VEC_APPEND(engine->reasons, engine->because.at, engine->because.size);
        consistent = engine_raise(engine, view, bound, reason);
    }
    VEC_CLEAR(engine->because);
    return consistent;
}

bool engine_imply_lit(Engine *engine, Lit lit) {
    return engine_imply(engine, lit, lit_bound(lit));
}

void engine_fail(Engine *engine) {
    if (trail_begin_conflict(engine)) {
        report_theory_step(engine, -1, 0);
        VEC_APPEND(engine->conflict, engine->because.at, engine->because.size);
    }
    VEC_CLEAR(engine->because);
}
