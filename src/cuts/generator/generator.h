// The generator turns a sum of rows into cuts. It substitutes a bound for each column, which gives
// a knapsack over non-negative items, and tries a lifted cover and mixed-integer rounding on that.
// Where variable bounds switch flows on and off, it tries again with the bounds of a flow cover.
#pragma once

#include "cuts/round.h"

typedef struct Generator Generator;

Generator *generator_create(Stats *stats, bool outward);
void generator_destroy(Generator *generator);

// Offers cuts from sign * round->sum <= 0, and returns whether the pool took one. `divisor`, unless
// it is 0, is one by which the caller expects the sum to round well; it is an integer if exact.
bool generate_cuts(Round *round, double sign, double divisor);
// The same, with that divisor alone and no covers.
bool generate_rounding(Round *round, double divisor);
// Reads sign * round->sum <= 0 as a demand, and rounds it by the divisor, which may be infinite.
bool generate_cut_set(Round *round, double sign, double divisor);
