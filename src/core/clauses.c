#include "core/clauses.h"

#include "core/late.h"
#include "core/observer.h"
#include "core/theory.h"
#include "core/trail.h"

void clauses_destroy(ClauseStore *store) {
    VEC_EACH (watches, store->watches)
        VEC_FREE(*watches);
    VEC_FREE(store->watches);
    VEC_FREE(store->arena);
    VEC_FREE(store->scratch);
    free(store);
}

static void watch_pair(ClauseStore *store, const Lit *lits, int ref) {
    VEC_PUSH(store->watches.at[lits[0]], (ClauseWatch){lits[1], ref});
    VEC_PUSH(store->watches.at[lits[1]], (ClauseWatch){lits[0], ref});
}

void clauses_watch(Engine *engine, int ref) {
    watch_pair(engine->clauses, clause_at(engine, ref)->lits, ref);
}

// A glue of 0 keeps the clause for good.
static int attach(Engine *engine, const Lit *lits, int size, int glue) {
    ClauseStore *store = engine->clauses;
    int ref = BINARY_CLAUSE;
    if (size > 2) {
        ref = store->arena.size;
        VEC_RESIZE(store->arena, (int64_t)ref + CLAUSE_HEADER);
        VEC_APPEND(store->arena, lits, size);
        *clause_at(engine, ref) = (StoredClause){.size = size,
                                                 .resume = 2,
                                                 .glue = (uint16_t)MIN(glue, UINT16_MAX),
                                                 .life = 1,
                                                 .learned = glue > 0};
        store->learned_count += glue > 0;
    }
    if (size > 1)
        watch_pair(store, lits, ref);
    return ref;
}

static void announce(Engine *engine, const Lit *lits, int size, Origin origin, int glue) {
    if (engine->observer && origin != FROM_MODEL)
        engine->observer->clause(engine->observer->context, lits, size, origin, glue);
}

void clauses_learn(Engine *engine, const Lit *lits, int size, int glue) {
    announce(engine, lits, size, FROM_LEARNING, glue);
    int ref = attach(engine, lits, size, MAX(glue, 1));
    if (size == 1 || engine->truth[lits[0]] || engine->in_conflict)
        late_clause(engine, lits, size);
    else if (size == 2)
        trail_assign(engine, lits[0],
                     (Reason){.kind = BY_FACT, .ref = engine->latest[lit_not(lits[1])]});
    else
        trail_assign(engine, lits[0], (Reason){.kind = BY_CLAUSE, .ref = ref});
}

// Drops repeats and what is false at level 0. Returns false if the clause always holds.
static bool simplify(const Engine *engine, IntVec *clause) {
    VEC_SORT(*clause, compare_ints);
    int kept = 0;
    VEC_EACH (lit, *clause) {
        Lit previous = kept ? clause->at[kept - 1] : NO_LIT;
        if (engine->truth[*lit] && lit_level(engine, *lit) == 0) {
            if (engine->truth[*lit] > 0)
                return false;
        } else if (previous == lit_not(*lit)) {
            return false;
        } else if (previous != *lit) {
            clause->at[kept++] = *lit;
        }
    }
    clause->size = kept;
    return true;
}

// The best watch is one that is not false, and else the one that backtracking frees first.
static void choose_watch(const Engine *engine, Lit *lits, int size) {
    int best = 0;
    for (int i = 1; i < size && engine->truth[lits[best]] < 0; i++)
        if (engine->truth[lits[i]] >= 0 ||
            lit_level(engine, lits[i]) > lit_level(engine, lits[best]))
            best = i;
    if (best > 0)
        SWAP(lits[0], lits[best]);
}

bool engine_add_clause(Engine *engine, const Lit *lits, int size, Origin origin) {
    IntVec *clause = &engine->clauses->scratch;
    VEC_CLEAR(*clause);
    VEC_APPEND(*clause, lits, size);
    engine->work += 5 + size;
    if (!simplify(engine, clause))
        return !engine->in_conflict;
    if (engine->judging)
        theories_note_clause(engine, clause->at, clause->size);
    announce(engine, clause->at, clause->size, origin, clause->size);
    if (clause->size == 0) {
        trail_begin_conflict(engine);
        engine->refuted = true;
        return false;
    }
    choose_watch(engine, clause->at, clause->size);
    choose_watch(engine, clause->at + 1, clause->size - 1);
    bool forgettable = origin == FROM_LEARNING || origin == FROM_PEER;
    attach(engine, clause->at, clause->size, forgettable ? clause->size : 0);
    late_clause(engine, clause->at, clause->size);
    return !engine->in_conflict;
}

static void fail(Engine *engine, const Lit *lits, int size) {
    if (trail_begin_conflict(engine))
        for (int i = 0; i < size; i++)
            VEC_PUSH(engine->conflict, engine->latest[lit_not(lits[i])]);
}

// The position, from 2 on, of a literal that is not false; or 0.
static inline int find_watch(const int8_t *truth, StoredClause *clause) {
    for (int i = clause->resume; i < clause->size; i++)
        if (truth[clause->lits[i]] >= 0)
            return clause->resume = i;
    for (int i = 2; i < clause->resume; i++)
        if (truth[clause->lits[i]] >= 0)
            return clause->resume = i;
    return 0;
}

// Returns whether the watch stays in the list of `falsified`.
static inline bool visit(Engine *engine, ClauseWatch *watch, Lit falsified) {
    const int8_t *truth = engine->truth;
    StoredClause *clause = clause_at(engine, watch->ref);
    Lit *lits = clause->lits, other = lits[0] ^ lits[1] ^ falsified;
    watch->blocker = other;
    engine->work++;
    if (truth[other] > 0)
        return true;
    int found = find_watch(truth, clause);
    if (found && truth[lits[found]] > 0) {
        watch->blocker = lits[found];
        return true;
    }
    if (found) {
        lits[0] = other;
        lits[1] = lits[found];
        lits[found] = falsified;
        VEC_PUSH(engine->clauses->watches.at[lits[1]], *watch);
        return false;
    }
    if (truth[other] < 0)
        fail(engine, lits, clause->size);
    else
        trail_assign(engine, other, (Reason){.kind = BY_CLAUSE, .ref = watch->ref});
    return true;
}

static inline void propagate_fact(Engine *engine, Fact fact) {
    Lit falsified = lit_not(engine->trail.at[fact].view);
    WatchVec *watches = &engine->clauses->watches.at[falsified];
    if (watches->size == 0)
        return;
    const int8_t *truth = engine->truth;
    ClauseWatch *from = watches->at, *to = from, *end = from + watches->size;
    engine->work += 1 + watches->size / 4;
    while (from != end) {
        ClauseWatch *watch = to++;
        *watch = *from++;
        if (truth[watch->blocker] > 0)
            continue;
        if (watch->ref != BINARY_CLAUSE)
            to -= !visit(engine, watch, falsified);
        else if (truth[watch->blocker] < 0)
            fail(engine, (Lit[]){falsified, watch->blocker}, 2);
        else
            trail_assign(engine, watch->blocker, (Reason){.kind = BY_FACT, .ref = fact});
        if (engine->in_conflict)
            break;
    }
    while (from != end)
        *to++ = *from++;
    watches->size = (int)(to - watches->at);
}

bool clauses_propagate(Engine *engine) {
    while (!engine->in_conflict && engine->clause_head < engine->trail.size)
        propagate_fact(engine, engine->clause_head++);
    return !engine->in_conflict;
}
