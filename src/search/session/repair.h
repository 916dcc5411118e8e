// Local repair: a search that decides only the variables near a change.
//
// Those are its *focus*. They take their values from the engine, and all others keep those of the
// witness. The variables of a rule that this violates join the focus, until no rule is violated.
// A real is read at the arithmetic's last delta, which shrinks if that violates a rule.
// The engine propagates and learns as in any search, so a refutation holds for the whole model.
#pragma once

#include "search/session/intake.h"
#include "search/session/witness.h"

typedef struct {
    Intake *intake;
    Witness *witness;
    IntVec focus;
    ByteVec in_focus; // by variable
    int decided;      // no 0-1 variable of the focus before this position is open
    int branches;     // on fractions
    int refinements;  // of delta
    bool has_delta;   // some value of the focus depends on it
    IntVec members;
} Repair;

typedef enum {
    REPAIR_DONE,    // the witness is a solution
    REPAIR_GOES_ON, // there is more to propagate or to decide; see also engine->wish
    REPAIR_FAILED,  // it takes a candidate, and the theories' judgement of it
} RepairStatus;

void repair_begin(Repair *repair);
void repair_free(Repair *repair);

// The next decision, or NO_LIT if no 0-1 variable of the focus is open.
Lit repair_decision(Repair *repair);
static inline void repair_notice_backtrack(Repair *repair) {
    repair->decided = 0;
}
// At a fixed point with no decision left: copies the focus to the witness, and widens it.
RepairStatus repair_sweep(Repair *repair);
