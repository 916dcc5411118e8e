// Fixing variables one after another above the current node, as several heuristics do.
#pragma once

#include "search/state.h"

// A value to which a variable may be fixed. The least doubtful are taken first.
typedef struct {
    Var var;
    double target, doubt;
} Fixing;

typedef VEC(Fixing) FixingVec;

void fixings_sort(FixingVec *fixings);

// Opens a level with lower <= var <= upper, and propagates. On a conflict it undoes that level.
bool dive_restrict(Engine *engine, Var var, double lower, double upper);
// Fixes the variable at the whole value within its bounds that is nearest to `value`; failing
// that, at its neighbour. False if neither works.
bool dive_fix(Engine *engine, Var var, double value);
// Solves the LP, and gives up soon after the engine's work has reached the deadline.
LpStatus dive_solve(Search *search, int64_t deadline);
// Judges the LP's solution if it is integral.
bool dive_finish(Search *search);
// With every integer fixed: finds the continuous values, and judges the result.
bool dive_complete(Search *search, int64_t deadline);
