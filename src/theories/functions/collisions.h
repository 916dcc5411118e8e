// The verdict of the theory of functions. Calls *collide* when the candidate gives them equal
// arguments but different results. A zeroed Collisions is ready for use.
#pragma once

#include "theories/functions/egraph.h"
#include "theories/functions/lemma.h"
#include "theories/functions/valuation.h"

typedef struct {
    Valuation valuation;
    IntVec values; // of the e-graph's arguments
    Table calls;   // by their arguments' values
    IntVec found;  // colliding calls, two by two
    Table linked;  // the hashes of the collisions that have their rows
    Drafts drafts;
} Collisions;

void collisions_free(Collisions *collisions);

// Labels the abstract variables by their classes. If calls collide, learns their congruence lemmas
// and returns how many.
int collisions_judge(Collisions *collisions, const Egraph *graph);
