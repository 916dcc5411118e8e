// The LP of an inexact model in rational arithmetic. It is the last way out of a doubt, and with
// `--exact-lps always` it takes the place of the floating-point LP.
//
// It is made from the model and the integers' bounds alone. So it inherits no rounding error from
// cuts, from scaling, or from bounds that propagation gave continuous variables.
#pragma once

#include "search/contract.h"
#include "search/step.h"

bool rational_leads(const Search *search);
// One look at the relaxation under the current bounds. `in_tree` if those are the current node's.
// STEP_DOUBT if it would take too long, or if what it leaves out objects to its solution.
Step rational_step(Search *search, bool in_tree);
