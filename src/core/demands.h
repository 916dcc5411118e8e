// Propagation between literals and the bounds that they stand for.
#pragma once

#include "core/state.h"

// The first of a view's limits that is at least `value`.
int limits_search(const ViewLinks *links, double value);

// Follows up one entry of the trail.
void demands_propagate(Engine *engine, Fact fact);

// Brings a 0-1 variable and the bounds that it speaks of into agreement, from scratch.
void demands_revisit(Engine *engine, Var var);
