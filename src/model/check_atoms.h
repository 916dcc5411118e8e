// The checker's part for the atoms of the built-in theories. It shares no code with the search.
#pragma once

#include "base/error.h"
#include "model/solution.h"

// Checks from the values alone that every function gives equal results for equal arguments, and
// that the arrays' labels stand for distinct arrays that satisfy each select and store. Foreign
// atoms are passed over. On failure `why` names the first violation.
bool check_atoms(const Model *model, const Solution *solution, Error *why);
