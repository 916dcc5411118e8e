// A sum of rows, read as a demand that some flows must meet. Mixed-integer rounding by a divisor
// turns "the flows are at least the demand" into an inequality in which each flow counts either by
// its amount, or by the rounded capacity that is open to it: the flow cut-set inequality of
// Atamtürk. The formulas here only predict what the generator will derive; no cut rests on them.
#pragma once

#include "cuts/generator/knapsack.h"

// A column's distance from the bound on `side`, which is at most capacity * open. For an integer
// without a switch these are 1 and itself. The capacity is 0 if there is no such limit.
typedef struct {
    Side side;
    bool switched;
    double amount, capacity, open; // at x
} Flow;

// With `from_below`, the side is that of the lower bound wherever x is.
Flow flow_of(const Round *round, const Column *column, bool from_below);

typedef struct {
    double divisor; // infinite if capacities are only cut down to the demand
    double step;    // what the last, partly used, multiple of the divisor must carry
    double need;    // the rounded demand
} Quota;

static inline Quota quota_of(double demand, double divisor) {
    if (divisor >= demand)
        return (Quota){divisor, demand, demand};
    double steps = ceil(demand / divisor - 1e-9), step = demand - (steps - 1) * divisor;
    return (Quota){divisor, step, step * steps};
}

// What a unit of capacity that leads in counts for.
static inline double quota_worth(const Quota *quota, double capacity) {
    if (capacity <= quota->divisor)
        return MIN(capacity, quota->step);
    double steps = floor(capacity / quota->divisor);
    return MIN(quota->need,
               steps * quota->step + MIN(capacity - steps * quota->divisor, quota->step));
}

// What a flow that leads out counts for if its capacity stands in for it; else it counts for 0.
static inline double quota_outflow(const Quota *quota, double amount, double capacity,
                                   double open) {
    if (isinf(quota->divisor))
        return capacity * open - amount;
    double steps = floor(capacity / quota->divisor);
    double beyond = capacity - (steps + 1) * quota->divisor + quota->step;
    return (capacity - steps * quota->step - MAX(beyond, 0)) * open - amount;
}

// The demand of sign * round->sum <= 0.
double demand_of(const Round *round, double sign);
// For each column of that sum, the bound with which it counts for least.
void choose_demand_bounds(Round *round, double sign, const Quota *quota, ChoiceVec *choices);
