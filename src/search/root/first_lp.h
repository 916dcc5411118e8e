// The first solve of the LP. Alone of all solves it has no basis to start from, so on a large model
// it may take much of the run; it runs in slices, and between them it proves a bound from the
// duals so far, and gives the heuristics that need no LP their turn.
#pragma once

#include "search/contract.h"

// At level 0, with the relaxation built.
void first_lp_begin(Search *search);
// One slice. Returns whether there is more to do. The slices leave the verdict, and the bounds that
// changed meanwhile, to root_solve.
bool first_lp_go_on(Search *search);
// Between slices: by the model's variables, for the caller to free. NULL if there is none.
double *first_lp_rough_point(Search *search);
