// Clauses under two watches. Long ones lie in one arena; a binary clause is only its two watches.
#pragma once

#include "core/state.h"

typedef struct {
    int size;
    int resume; // where the last search for a watch ended
    uint16_t glue;
    uint8_t life; // reductions that it still survives unused
    bool learned : 1, garbage : 1, locked : 1;
    Lit lits[];
} StoredClause;

enum { BINARY_CLAUSE = -1, CLAUSE_HEADER = sizeof(StoredClause) / sizeof(int) };

typedef struct {
    Lit blocker; // if it is true, the clause need not be read
    int ref;
} ClauseWatch;

typedef VEC(ClauseWatch) WatchVec;

typedef struct ClauseStore {
    IntVec arena;
    VEC(WatchVec) watches; // by literal: the clauses to visit when it becomes false
    int learned_count;
    IntVec scratch;
} ClauseStore;

static inline StoredClause *clause_at(const Engine *engine, int ref) {
    return (StoredClause *)(engine->clauses->arena.at + ref);
}

void clauses_destroy(ClauseStore *store);

// Adds a clause at any level; it may imply or conflict at once. False on a conflict.
bool engine_add_clause(Engine *engine, const Lit *lits, int size, Origin origin);
// Watches the first two literals of the clause at `ref`.
void clauses_watch(Engine *engine, int ref);

// Adds the result of conflict analysis. All literals but the first are false, and the second is
// of the current level.
void clauses_learn(Engine *engine, const Lit *lits, int size, int glue);

// Propagates the trail from engine->clause_head.
bool clauses_propagate(Engine *engine);

// Forgets the less useful half of the learned clauses (reduce.c).
void clauses_reduce(Engine *engine);
