// The paper's function-range propagation. If x - y lies in [m, n], and f is called at each of
// y + m, ..., y + n, then f(x) lies within the hull of those results' bounds; y may be zero. The
// other way round, x - y moves off an end of its range where the result there cannot be f(x).
//
// With several arguments, it compares the calls that are written alike in all positions but one.
#pragma once

#include "theories/functions/egraph.h"

typedef struct Ranges Ranges;

// Returns NULL if no call can gain from it.
Ranges *ranges_create(const Egraph *graph);
void ranges_free(Ranges *ranges); // takes NULL

// A bound of the variable has moved.
void ranges_notice(Ranges *ranges, Var var);
void ranges_propagate(Ranges *ranges);
