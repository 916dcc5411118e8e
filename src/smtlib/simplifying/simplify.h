// Simplification of whole problems, on terms. Linear reductions are left to presolve.
#pragma once

#include "base/options.h"
#include "base/stats.h"
#include "smtlib/simplifying/problem.h"

// Afterwards no fact is a conjunction or true, and if one is false it is the only one.
void simplify(Exprs *exprs, Problem *problem, const Options *options, Stats *stats);

// The steps. Each returns how many changes it made.
int recover_ites(Exprs *exprs, Problem *problem);    // recover.c
int recover_sums(Exprs *exprs, Problem *problem);    // tables.c
int hoist_conjuncts(Exprs *exprs, Problem *problem); // hoist.c
int project_reals(Exprs *exprs, Problem *problem);   // project.c
int lift_ites(Exprs *exprs, Problem *problem);       // lift.c
int factor_ites(Exprs *exprs, Problem *problem);     // factor.c
int count_pigeons(Exprs *exprs, Problem *problem);   // pigeons.c
int wide_bounds(Exprs *exprs, Problem *problem);     // intervals.c
