// The first solve of the LP. Alone of all solves it has no basis to start from, so on a large model
// it may take much of the run; it runs in slices, and between them it proves a bound from the
// duals so far, and gives the heuristics that need no LP their turn.
#pragma once

#include "search/contract.h"

// At level 0, with the relaxation built. False as root_solve is.
bool first_lp_solve(Search *search);
