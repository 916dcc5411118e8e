// The paper's Forget, for clauses: ranks the learned ones, drops the worse half, and compacts.
#include "core/clauses.h"
#include "core/observer.h"
#include "core/trail.h"

enum { LASTING_GLUE = 2 };

typedef struct {
    int64_t badness;
    int ref;
} Ranked;

static int compare_ranked(const void *a, const void *b) {
    const Ranked *first = a, *second = b;
    int order = ORDER(second->badness, first->badness);
    return order ? order : ORDER(first->ref, second->ref);
}

static int next_ref(const Engine *engine, int ref) {
    return ref + CLAUSE_HEADER + clause_at(engine, ref)->size;
}

static void lock_reasons(Engine *engine) {
    VEC_EACH (entry, engine->trail)
        if (entry->reason.kind == BY_CLAUSE && entry->level > 0)
            clause_at(engine, entry->reason.ref)->locked = true;
}

static bool holds_at_root(const Engine *engine, const StoredClause *clause) {
    for (int i = 0; i < clause->size; i++)
        if (engine->root_lower[clause->lits[i]] >= lit_bound(clause->lits[i]))
            return true;
    return false;
}

static void forget(Engine *engine, StoredClause *clause) {
    clause->garbage = true;
    if (engine->observer && engine->observer->forget)
        engine->observer->forget(engine->observer->context, clause->lits, clause->size);
}

static void mark_garbage(Engine *engine) {
    VEC(Ranked) idle = {0};
    for (int ref = 0; ref < engine->clauses->arena.size; ref = next_ref(engine, ref)) {
        StoredClause *clause = clause_at(engine, ref);
        if (clause->locked)
            continue;
        if (holds_at_root(engine, clause))
            clause->garbage = true;
        else if (clause->learned && clause->life > 0)
            clause->life--;
        else if (clause->learned && clause->glue > LASTING_GLUE)
            VEC_PUSH(idle, (Ranked){(int64_t)clause->glue << 32 | clause->size, ref});
    }
    VEC_SORT(idle, compare_ranked);
    for (int i = 0; i < idle.size - idle.size / 4; i++)
        forget(engine, clause_at(engine, idle.at[i].ref));
    VEC_FREE(idle);
}

// Leaves each surviving clause's new place in its `resume`, for the reasons to follow.
static void plan_moves(Engine *engine) {
    int to = 0;
    for (int ref = 0; ref < engine->clauses->arena.size; ref = next_ref(engine, ref)) {
        StoredClause *clause = clause_at(engine, ref);
        clause->resume = to;
        to += clause->garbage ? 0 : CLAUSE_HEADER + clause->size;
    }
    VEC_EACH (entry, engine->trail)
        if (entry->reason.kind == BY_CLAUSE && entry->level > 0)
            entry->reason.ref = clause_at(engine, entry->reason.ref)->resume;
}

static void keep_binary_watches(ClauseStore *store) {
    VEC_EACH (watches, store->watches) {
        int kept = 0;
        VEC_EACH (watch, *watches)
            if (watch->ref == BINARY_CLAUSE)
                watches->at[kept++] = *watch;
        watches->size = kept;
    }
}

// A watch may be false under a true blocker; the rebuilt watch must get such a blocker again.
static void rewatch(Engine *engine, int ref) {
    const StoredClause *clause = clause_at(engine, ref);
    clauses_watch(engine, ref);
    Lit earliest = NO_LIT;
    for (int i = 0; i < clause->size; i++) {
        Lit lit = clause->lits[i];
        if (engine->truth[lit] > 0 &&
            (earliest == NO_LIT || lit_level(engine, lit) < lit_level(engine, earliest)))
            earliest = lit;
    }
    for (int i = 0; i < 2 && earliest != NO_LIT; i++)
        if (clause->lits[i] != earliest)
            VEC_LAST(engine->clauses->watches.at[clause->lits[i]]).blocker = earliest;
}

static void compact(Engine *engine) {
    ClauseStore *store = engine->clauses;
    int to = 0;
    store->learned_count = 0;
    for (int ref = 0, next; ref < store->arena.size; ref = next) {
        next = next_ref(engine, ref);
        if (clause_at(engine, ref)->garbage)
            continue;
        memmove(store->arena.at + to, store->arena.at + ref, (size_t)(next - ref) * sizeof(int));
        StoredClause *clause = clause_at(engine, to);
        clause->resume = 2;
        clause->locked = false;
        store->learned_count += clause->learned;
        rewatch(engine, to);
        to += next - ref;
    }
    store->arena.size = to;
}

void clauses_reduce(Engine *engine) {
    engine->work += engine->clauses->arena.size + engine->var_count;
    lock_reasons(engine);
    mark_garbage(engine);
    plan_moves(engine);
    keep_binary_watches(engine->clauses);
    compact(engine);
}
