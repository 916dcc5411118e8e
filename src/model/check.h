// The checker that every incumbent passes. It shares no code with the search.
#pragma once

#include "base/error.h"
#include "base/options.h"
#include "model/solution.h"

// Checks bounds, integrality, C and the atoms of the built-in theories: without tolerance in an
// exact model, else within those of the options. A solution's limit is checked too. On failure
// `why` names the first violation.
bool check_solution_within(const Model *model, const Solution *solution, const Options *options,
                           Error *why);
// The same, with the default tolerances.
bool check_solution(const Model *model, const Solution *solution, Error *why);
