// Function ranges for the LP. Where f is called at every value k of an argument x, the point
// (x, f(x)) lies in the convex hull of the points (k, bound of f(k)).
#pragma once

#include "theories/functions/lookup.h"

// At the root: learns the edges of that hull as rows (T-Learn), and returns how many.
int envelope_learn(Engine *engine, const Lookup *lookup, const Cell *cells, int size);
