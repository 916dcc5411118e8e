// Bound propagation between one call and a run of calls at neighbouring arguments (see ranges.h).
#pragma once

#include "core/engine.h"

// A call, seen from the position where its argument is base + offset.
typedef struct {
    int group;
    Var base;
    int64_t offset;
    Var result;
    int call, position;
} Cell;

// result is that of the run's cell whose offset is index + shift, if there is one.
typedef struct {
    View index;
    int64_t shift;
    Var result;
    int run;
    int witness[2]; // the cells that last kept the result's lower and upper bound from moving
    bool queued;
} Lookup;

// The run's cells are sorted by offset. Returns how many bounds it moved; it stops at a conflict.
int lookup_propagate(Engine *engine, Lookup *lookup, const Cell *cells, int size);
