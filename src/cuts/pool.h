// The pool: valid rows, sum <= upper, that are not in the LP. Of rows that are multiples of one
// another it keeps the tightest. A row ages each time that it is passed over, and is then dropped
// (the paper's Forget); one that is chosen leaves the pool.
#pragma once

#include "cuts/relaxed.h"

enum { NO_SOURCE = -1 };

typedef struct {
    Linear *cut; // NULL in a free entry
    double norm;
    uint32_t hash;
    int life;   // how many more times it may be passed over
    int source; // the separator that found it in this round, or NO_SOURCE
} PoolEntry;

typedef struct {
    VEC(PoolEntry) entries;
    IntVec vacant;
    Table index;
    int64_t nonzeros;
} CutPool;

void cut_pool_free(CutPool *pool);

// Takes the cut, whose terms are normalised. Returns false if the pool had one as tight.
bool cut_pool_add(CutPool *pool, Linear *cut, int source);
// Takes an entry's cut out of the pool.
Linear *cut_pool_take(CutPool *pool, int entry);
void cut_pool_age(CutPool *pool);

// Moves the best violated cuts to `chosen`, and counts them by source (selection.c).
void cut_pool_select(CutPool *pool, Engine *engine, const Relaxed *relaxed, LinearVec *chosen,
                     int *chosen_by_source);
