// Cutting planes: the separators and the pool, as the search sees them. Everything here speaks of
// the engine's variables. Cuts rest on root bounds only, so they hold everywhere; in an exact model
// they have narrow integer coefficients and hold exactly.
#pragma once

#include "cuts/relaxed.h"

typedef struct Cuts Cuts;

Cuts *cuts_create(Engine *engine);
void cuts_destroy(Cuts *cuts);

// At level 0, before the root's first round and again after each root restart, with the LP's model
// rows: finds cliques, variable bounds and implications. It may probe, fix variables and refute.
void cuts_prepare(Cuts *cuts, Linear *const *rows, int row_count);

// At level 0, between rounds: probes what is fractional in the LP's solution, which gives the next
// round the implications that matter most. It too may fix variables and refute.
void cuts_probe(Cuts *cuts, const double *x, int var_count, double zeal);

// Appends the best violated cuts to `chosen`; the caller owns them. With `fresh` it runs the
// separators, and without it only looks through the pool.
void cuts_separate(Cuts *cuts, const Relaxed *relaxed, bool fresh, LinearVec *chosen);

// Hands over a valid row (sum <= upper) that is not in the LP: one that left it, or a peer's.
void cuts_keep(Cuts *cuts, Linear *cut);
