// The objective as the cores have rewritten it: a sum of views with positive weights.
//
// A core is a set of penalties that cannot all rest at their root bounds. Its least weight moves
// from each of them to a counter of their sum, whose root bound is one more than theirs together.
// That leaves the objective the same function, so the weights and the root bounds prove a bound on
// it at any time.
#pragma once

#include "core/engine.h"

typedef struct {
    View view;
    double weight;
    int depth;        // of the counters within it; 0 for a variable of the model
    bool resting;     // a new counter, which is not assumed until the older penalties allow a point
    double published; // the root bound of a counter's latest row
} Penalty;

// `lit` says that the penalty is at its root bound.
typedef struct {
    Lit lit;
    int penalty;
} Assumption;

typedef VEC(Assumption) AssumptionVec;

typedef struct {
    Engine *engine;
    VEC(Penalty) all;
    double negligible; // a weight up to this is not worth an assumption
    double stratum;    // nor, for now, is one below this
    double span;       // how far the objective can rise, or a large number
} Penalties;

// Whether the objective is bounded by the root bounds, and has integers enough to form a core.
bool penalties_suit(const Engine *engine);
Penalties penalties_create(Engine *engine);
void penalties_free(Penalties *penalties);

// All of these are for level 0.

// With the model's offset; -inf if doubles cannot tell it.
double penalties_bound(const Penalties *penalties);
// Caps each penalty by the room that the cutoff leaves above the bound.
void penalties_harden(const Penalties *penalties);

// Lists the stratum's assumptions, the heaviest first. Returns whether none is left out.
bool penalties_assume(const Penalties *penalties, AssumptionVec *assumptions);
// Wakes the resting penalties, or else goes down to the next stratum.
void penalties_widen(Penalties *penalties);

// Whether each of the core's penalties is still in the stratum, and its assumption not refuted.
bool penalties_are_current(const Penalties *penalties, const AssumptionVec *core);
// Moves the weight of a current core of two or more. Returns the new penalty, or -1 if its numbers
// or its depth would be too large.
int penalties_relax(Penalties *penalties, const AssumptionVec *core);
