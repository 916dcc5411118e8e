// The LP of an exact model that has reals, or numbers too large for proofs in integers. Its rows
// and multipliers are any doubles, and every rounding error is charged to a bound.
#pragma once

#include "search/relaxation/relaxation.h"

// Builds `proof` from the multipliers in `by_row`. It speaks of the whole objective, has whole
// coefficients, and leaves out the reals whose bounds the LP does not follow. False if an error
// falls on a variable that has no bound on that side.
bool outward_prove(Relaxation *relaxation, bool with_costs);
// As proof_excess, but never more than the true value.
double outward_excess(const Proof *proof, const double *lower);

// Divides a whole row by a power of two, to about the size that its decimals had.
void outward_scale_row(const Model *model, Term *terms, int size, double *lower, double *upper);
