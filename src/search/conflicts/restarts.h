// When the conflict-led search takes back its decisions. Two modes take turns, in ever longer
// stretches: one restarts when recent clauses have more glue than usual, and the stable one follows
// Luby's sequence. A zeroed Restarts is ready for use.
#pragma once

#include "base/vec.h"

typedef struct {
    int64_t next, next_switch; // in conflicts
    double fast_glue, slow_glue;
    bool stable;
    int64_t luby_u, luby_v, switches;
} Restarts;

// `conflicts` is the number so far, this one included.
void restarts_note_conflict(Restarts *restarts, int64_t conflicts, int glue);
// If so, the caller must restart.
bool restarts_due(Restarts *restarts, int64_t conflicts);
