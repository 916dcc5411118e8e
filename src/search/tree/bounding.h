// The LP as a propagator: one solve, and all that follows from it.
#pragma once

#include "search/contract.h"
#include "search/step.h"

// One look at the relaxation under the current bounds. `in_tree` if those are the current node's.
Step bounding_step(Search *search, bool in_tree);
