// Getting more out of a core: making it smaller, and finding that it costs more than one step.
// Both are for level 0, and may leave the engine refuted.
#pragma once

#include "search/cores/probe.h"

// Drops the members that the core is found not to need, the lightest first.
void core_shrink(Search *search, Prober *prober, const Penalties *penalties, AssumptionVec *core,
                 int64_t budget);
// Raises the root bound of an integer view for as long as each step is refuted within the budget.
void core_exhaust(Search *search, Prober *prober, View view, int64_t budget);
