// A cover is a set of binary items that together exceed the knapsack's right-hand side.
#pragma once

#include "cuts/generator/knapsack.h"

// With the cover's excess, and its items that are heavier than that, as running sums from the
// heaviest down, this is the superadditive lifting function of Marchand and Wolsey: the
// coefficient of an item of this weight that is outside the cover.
double cover_lift(const DoubleVec *sums, double excess, double weight);

// Takes entries of `order` until they exceed the capacity, and at least the first `least`. Returns
// how many, or 0 if they all fit; sets the excess.
int cover_take(const RankedVec *order, int least, double capacity, double tolerance,
               double *excess);
// Fills `sums` from the first `size` entries.
void cover_sum_heavy(const RankedVec *order, int size, double excess, DoubleVec *sums);

// For a knapsack of binaries with positive coefficients, and other items that can be dropped: a
// cover inequality that is lifted one item at a time (lifting.c).
bool try_sequential_lifting(Knapsack *knapsack, Round *round);
