// A knapsack, sum of coef * item <= rhs, in which every item is a column's distance from one of
// its bounds, and so is not negative. A method writes an inequality over the items into their
// `cut` fields, and knapsack_offer takes it back to the variables.
//
// Every method's formulas map integers to integers no larger than the knapsack's own, so they are
// exact in an exact model, where the tolerance is 0. Where cuts are rounded outwards, loading makes
// the knapsack whole: it is magnified, and weakened by the rounding errors so far.
#pragma once

#include "cuts/round.h"

// item = sign * column - base - rise * literal
typedef struct {
    double coef, cut;
    double x;
    double range; // its upper bound
    double base, rise;
    int column;
    Lit lit; // or NO_LIT
    int8_t sign;
    bool integer;
    bool free; // an integer without bounds: the one kind of item that can be negative
} Item;

// Which bound stands in for a column.
typedef struct {
    uint8_t side;  // Side
    bool variable; // rather than the simple one
} Choice;

typedef VEC(Choice) ChoiceVec; // by position in the sum's support

typedef struct {
    VEC(Item) items;
    int active; // the items before this one are not 0 at x
    double rhs, peak, tolerance;
    double scale; // by which it has been magnified
    double doubt; // while loading outwards: by how much the true right-hand side may be greater
    bool has_free;
    double best; // the greatest efficacy of a cut from this sum so far

    Combination binaries; // scratch, as is the rest
    RankedVec order;
    DoubleVec table;
} Knapsack;

void knapsack_free(Knapsack *knapsack);

// For each column of sign * round->sum, the bound that is nearest to x.
void choose_nearest_bounds(const Round *round, double sign, ChoiceVec *choices);
// Changes the choices to those of a flow cover, and returns whether any differs (flow_cover.c).
bool choose_flow_bounds(Round *round, Knapsack *knapsack, double sign, ChoiceVec *choices);

// Fails if a continuous column has no bound, or if no integer item is fractional.
bool knapsack_load(Knapsack *knapsack, Round *round, double sign, const ChoiceVec *choices);
// Replaces an item of finite range by its distance from the other end.
void knapsack_complement(Knapsack *knapsack, Item *item);
// Offers sum of cut * item <= rhs, if it is the deepest so far.
bool knapsack_offer(Knapsack *knapsack, Round *round, double rhs);

// The methods. Each returns whether the pool took a cut, and may leave items complemented.
bool try_cover(Knapsack *knapsack, Round *round);
bool try_saturation(Knapsack *knapsack, Round *round);
bool try_rounding(Knapsack *knapsack, Round *round, double divisor, bool search);

static inline bool item_is_binary(const Item *item) {
    return item->integer && item->range == 1;
}
