// What the search of a model leaves to the search of one that has gained constraints.
//
// Cuts and clauses are not among it. They hold only for solutions that beat the incumbent, and the
// bound says more about those: that there are none.
#pragma once

#include "master/master.h"

// In terms of the model as it was given.
typedef struct Lessons {
    double bound; // as minimised; may be -inf
    PseudocostVec pseudocosts;
} Lessons;

// Before the first lease.
void master_heed(Master *master, const Lessons *lessons);
// At the end, replaces the pseudocosts of the variables that were branched on. `local` are those of
// the worker in this process, in the reduced model.
void master_draw_lessons(const Master *master, const PseudocostVec *local, Lessons *lessons);
