// From an integral point to a solution: the parts of C that the LP does not hold, and then the
// theories. What passes is submitted as the incumbent.
#pragma once

#include "search/contract.h"
#include "search/step.h"

typedef struct Judging Judging;

Judging *judging_create(void);
void judging_destroy(Judging *judging);

// Judges the relaxation's integral solution.
Step judge_relaxation(Search *search);
// Judges a heuristic's point, a value for each of the model's variables. Leaves the level as it is.
bool judge_point(Search *search, const double *values);
