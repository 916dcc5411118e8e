#include "core/orderings.h"

#include "core/trail.h"

typedef struct Orderings {
    int *first; // by variable, and one more: where its orderings start in `naming`
    int *naming;
    IntVec queue;
    bool *queued;
} Orderings;

Orderings *orderings_create(Engine *engine) {
    const Model *model = engine->model;
    if (!model->orderings.size)
        return NULL;
    Orderings *orderings = NEW(Orderings);
    int *first = orderings->first = NEW_ARRAY(int, model->variables.size + 1);
    orderings->naming = NEW_ARRAY(int, 2 * model->pairs.size);
    orderings->queued = NEW_ARRAY(bool, model->orderings.size);
    VEC_EACH (pair, model->pairs) {
        first[pair->x]++;
        first[pair->y]++;
        engine->vars[pair->x].ordered = engine->vars[pair->y].ordered = true;
    }
    for (Var var = 0; var < model->variables.size; var++)
        first[var + 1] += first[var];
    for (int index = 0; index < model->orderings.size; index++) {
        const Ordering *ordering = &model->orderings.at[index];
        for (int at = ordering->start; at < ordering->start + ordering->size; at++) {
            orderings->naming[--first[model->pairs.at[at].x]] = index;
            orderings->naming[--first[model->pairs.at[at].y]] = index;
        }
        orderings->queued[index] = true;
        VEC_PUSH(orderings->queue, index);
    }
    return orderings;
}

void orderings_destroy(Orderings *orderings) {
    if (!orderings)
        return;
    free(orderings->first);
    free(orderings->naming);
    free(orderings->queued);
    VEC_FREE(orderings->queue);
    free(orderings);
}

void orderings_notify(Engine *engine, Var var) {
    Orderings *orderings = engine->orderings;
    for (int at = orderings->first[var]; at < orderings->first[var + 1]; at++) {
        int index = orderings->naming[at];
        if (!orderings->queued[index])
            VEC_PUSH(orderings->queue, index);
        orderings->queued[index] = true;
    }
    engine->work += (orderings->first[var + 1] - orderings->first[var]) / 4;
}

// The most by which x can still exceed y.
static double margin(const Engine *engine, OrderedPair pair) {
    return engine_upper(engine, pair.x) - engine_lower(engine, pair.y);
}

// The first pair from `at` on whose margin is not 0, or `size`.
static int skip_ties(Engine *engine, const OrderedPair *pairs, int at, int size) {
    int from = at;
    while (at < size && margin(engine, pairs[at]) == 0)
        at++;
    engine->work += 1 + (at - from) / 3;
    return at;
}

// Gathers why x cannot exceed y in the pairs before `end`, but for the pair `except`.
static void because_of_margins(Engine *engine, const OrderedPair *pairs, int end, int except) {
    for (int at = 0; at < end; at++) {
        if (at == except)
            continue;
        engine_because(engine, view_negated(view_of(pairs[at].x)),
                       -engine_upper(engine, pairs[at].x));
        engine_because(engine, view_of(pairs[at].y), engine_lower(engine, pairs[at].y));
    }
    engine->work += end;
}

// Enforces x >= y + step for the pair `at`, which the margins of the others before `end` demand.
static void keep_apart(Engine *engine, const OrderedPair *pairs, int at, int end, int step) {
    View x = view_of(pairs[at].x), y = view_of(pairs[at].y);
    const View raised[] = {x, view_negated(y)}, source[] = {y, view_negated(x)};
    for (int i = 0; i < 2 && !engine->in_conflict; i++) {
        double bound = engine->lower[source[i]];
        if (engine->lower[raised[i]] >= bound + step)
            continue;
        because_of_margins(engine, pairs, end, at);
        engine_because(engine, source[i], bound);
        engine_imply(engine, raised[i], bound + step);
    }
}

// While no earlier x can exceed its y, this x must be at least its y. The first that can exceed it
// must do so, if a tie there would lose further on.
static void enforce(Engine *engine, const OrderedPair *pairs, int size) {
    int at = 0;
    for (; at < size && !engine->in_conflict && margin(engine, pairs[at]) <= 0; at++)
        if (engine_lower(engine, pairs[at].x) < engine_upper(engine, pairs[at].y))
            keep_apart(engine, pairs, at, at, 0);
    engine->work += 1 + at / 2;
    if (at == size || engine->in_conflict ||
        engine_lower(engine, pairs[at].x) > engine_upper(engine, pairs[at].y))
        return;
    int next = skip_ties(engine, pairs, at + 1, size);
    bool strict = next < size && margin(engine, pairs[next]) < 0;
    keep_apart(engine, pairs, at, strict ? next + 1 : at, strict);
}

bool orderings_propagate(Engine *engine) {
    Orderings *orderings = engine->orderings;
    if (!orderings || engine->unordered)
        return false;
    while (orderings->queue.size) {
        int index = VEC_POP(orderings->queue);
        const Ordering *ordering = &engine->model->orderings.at[index];
        orderings->queued[index] = false;
        enforce(engine, engine->model->pairs.at + ordering->start, ordering->size);
        if (engine->in_conflict || engine->bound_head < engine->trail.size)
            return true;
    }
    return false;
}
