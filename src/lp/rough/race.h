// The first solve of an LP: a race of the dual simplex and the first-order method, run in slices.
//
// No shape of a model tells well which is the faster. The simplex has a head start, in which most
// LPs end. Then the two take turns, and when the rough solution is good enough the simplex crosses
// over to it. That mostly ends the race; the simplex's own course goes on with a small share, in
// case it does not. Meanwhile the best duals of either prove a bound.
#pragma once

#include "lp/warm/warm.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct Race Race;

// `warm` must keep its rows and columns while the race lasts.
Race *race_create(Warm *warm, const LpSetup *setup);
void race_destroy(Race *race);

// LP_STOPPED if there is more to do. Any other result is that of `warm`.
LpStatus race_run_slice(Race *race);
int race_iterations(const Race *race); // of the last slice
// The best so far.
void race_duals(const Race *race, double *by_row);
// False if there is no rough point yet.
bool race_values(const Race *race, double *by_column);

#ifdef __cplusplus
}
#endif
