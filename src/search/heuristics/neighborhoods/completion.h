// From values for the integers to a solution, without the search's own LP. Both functions return
// whether it became the incumbent.
#pragma once

#include "search/heuristics/kit/kit.h"

// Leaves the continuous and the abstract variables to a sub-search, if there are any.
bool completion_solve(Search *search, Kit *kit, const double *point);
// For a point that satisfies the sheet's rows: submits it as it is, and then the best completion.
bool completion_submit(Search *search, Kit *kit, const double *point);
