// Gives the local search of critical_moves.h its turns, while conflicts lead.
#pragma once

#include "search/contract.h"

// A zeroed ClausalTurns has had none.
typedef struct {
    struct CriticalMoves *walk;
    int64_t due; // a reading of the engine's work
    int turns;
} ClausalTurns;

// Takes a turn if one is due, at any level. A solution goes to incumbent_submit.
void clausal_take_turn(Search *search, ClausalTurns *turns);
void clausal_turns_free(ClausalTurns *turns);
