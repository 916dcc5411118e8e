// A footing is one search's root in a form that others can stand on: its bounds at level 0, its LP
// with the cuts, and its basis. So the root is solved once, however many workers there are.
//
// Like a lemma, it holds in every solution that beats the incumbent of the search that made it.
#pragma once

#include "search/contract.h"
#include "search/duty.h"
#include "search/relaxation/image.h"

typedef struct {
    int view;
    double bound; // view >= bound
} RootBound;

typedef struct {
    FootingStage stage;
    DoubleVec point; // by the model's variables; a rough footing has nothing else
    VEC(RootBound) bounds;
    LpImage lp;
    double cut_gain; // what the cuts have added to the bound
    int64_t work;    // what the root has taken
} Footing;

void footing_free(Footing *footing);

// Fills a zeroed footing, at any level. False if there is nothing to tell yet.
bool footing_take(Search *search, FootingStage stage, Footing *footing);

// Whether its variables and rows are this search's. The two below rely on that.
bool footing_fits(const Search *search, const Footing *footing);
// At level 0.
void footing_impose_bounds(Search *search, const Footing *footing);
void footing_build_lp(Search *search, const Footing *footing);
