// The OLL algorithm: assume that the penalties rest at their bounds, and move the weight of each
// core to a counter, until the assumptions allow a solution. That one is optimal.
#pragma once

#include "search/cores/probe.h"

typedef struct {
    Penalties penalties;
    Prober prober;
    AssumptionVec assumptions, harvest, core;
    int64_t spent;
    int64_t stalled; // the work since the last core, or since the assumptions last widened
    int64_t cores;
    bool finished; // no further core will come
} Oll;

Oll *oll_create(Engine *engine);
void oll_destroy(Oll *oll); // takes NULL

// One probe, and all that follows from it. At level 0, with the engine propagated.
void oll_step(Search *search, Oll *oll, int64_t budget);
