// Exact rulings for a search with reals that the LP leads. The referee has an engine of its own,
// with the model, the cutoff and the exact arithmetic, but no cuts and no path. So it can rule on a
// point outside the current node, and its simplex stays where the last ruling left it.
#pragma once

#include "search/contract.h"

typedef struct Referee Referee;

typedef enum {
    RULING_IMPROVED, // there is a new incumbent
    RULING_REFUTED,  // no wanted solution is there
    RULING_NONE,
} Ruling;

void referee_destroy(Referee *referee); // takes NULL

// Fixes the integers at their rounded values, and finds the best reals. `values` are by variable,
// and the nearer they are to that optimum, the less work it takes.
Ruling referee_complete(Search *search, const double *values);
// The same for a heuristic's point, unless doubles or an earlier ruling suggest that it is in vain.
bool referee_try_point(Search *search, const double *values);

// Whether the model's rows leave no wanted point within the node's bounds. Unless it must `insist`,
// attempts in vain get a share of the search's work.
bool referee_refutes_node(Search *search, bool insist);
