// The reductions, one to a file. Each looks at one live row, one live column or the whole problem,
// and returns how many changes it made. schedule.c gives each its switch, its tally and its turn.
//
// A reduction maps every solution to one at least as good (by the forward journal), and every
// solution of its result back to one of equal value (by the backward journal). So optimal values,
// infeasibility and unboundedness are all kept.
#pragma once

#include "presolve/activity.h"

int remove_fixed_column(Problem *p, Var var);
int remove_redundancy(Problem *p, int row);
int tighten_bounds(Problem *p, int row);
int tighten_coefficients(Problem *p, int row);
int fix_by_duality(Problem *p, Var var);
int remove_singleton_column(Problem *p, Var var);
int substitute_doubleton(Problem *p, int row);
