// The nodes of a model with reals that no proof from doubles can close: those whose LP has an
// integer solution, those whose bound ties with the incumbent, and those that leave it in doubt.
#pragma once

#include "search/contract.h"
#include "search/step.h"

// After an optimal solve. If it returns true, the engine is in conflict.
bool ties_close(Search *search);
// After an optimal solve with no fractional integer.
Step ties_judge_leaf(Search *search);
// After a solve that proved nothing.
Step ties_resolve_doubt(Search *search);
