// Bounds that a heuristic narrows, with propagation through the sheet's rows.
//
// The engine's trail would not do. It stands at some node, knows the cutoff, which the incumbent
// itself violates, and stops at a conflict. A box starts from the root bounds wherever the engine
// is, and can give a violated row up and go on. It proves nothing.
#pragma once

#include "search/heuristics/kit/sheet.h"

// One side of a row: side 2 i is the upper one of row i, and 2 i + 1 the lower.
typedef struct {
    double slack; // without the terms that are unbounded; infinite once it is given up
    float reach;  // with more slack than this, nothing follows
    int unbounded : 31;
    bool waiting : 1;
} BoxSide;

typedef struct {
    View view;
    double old;
} BoxChange;

typedef struct {
    const Sheet *sheet;
    Engine *engine;
    double *lower; // by view
    BoxSide *sides;
    VEC(BoxChange) changes; // of the step under way
    IntVec waiting;
    bool forcing, failed;
    int open_integers, open_continuous;
    int given_up; // sides
} Box;

Box box_create(const Sheet *sheet, Engine *engine);
void box_free(Box *box);

// Narrows the variable to a range that meets its own, and propagates. If a row fails, all of that
// is undone, and the result is false.
bool box_narrow(Box *box, Var var, double lower, double upper);
// Fixes the variable within its bounds, and propagates. The rows that fail are given up.
void box_force(Box *box, Var var, double value);

static inline double box_lower(const Box *box, Var var) {
    return box->lower[view_of(var)];
}
static inline double box_upper(const Box *box, Var var) {
    return -box->lower[view_of(var) + 1];
}
static inline bool box_is_open(const Box *box, Var var) {
    return box_lower(box, var) < box_upper(box, var);
}
static inline double box_clamp(const Box *box, Var var, double value) {
    return MIN(MAX(value, box_lower(box, var)), box_upper(box, var));
}
static inline bool box_fix(Box *box, Var var, double value) {
    return box_narrow(box, var, value, value);
}
