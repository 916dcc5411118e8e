// A check with objectives: lexicographic, each alone, or the next point of the Pareto front.
#pragma once

#include "interpreter/solve.h"

// The terms to minimise, which the caller frees. The answer gets an open optimum for each.
IntVec optimize_terms(Script *script);

// Fills the answer's optima, and may add to the facts. The finding is the first objective's, with
// the model of the whole check.
Finding optimize(Script *script, IntVec *facts, double deadline);
