// Checks against a known optimum (--debug-solution). Until the incumbent is as good, no step may
// lose it; the first that does ends the search with an error. Without one these do nothing.
#pragma once

#include "core/engine.h"
#include "search/contract.h"

void known_check_row(Search *search, const Linear *row, const char *what);
void known_check_clause(Search *search, const Lit *lits, int size);
// Checks the bounds that hold under the decisions which the optimum satisfies.
void known_check_bounds(Search *search);
// The node with this path is being closed.
void known_check_closed(Search *search, const IntVec *path, bool by_objective);
