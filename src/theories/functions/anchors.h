// Values for loose integers (core/loose.h). Each takes that of its class's *anchor*: zero, or a
// member whose value the arithmetic has chosen. A class without one gets a value that nothing else
// has. Where that cannot work, two anchors are *tied*: the arithmetic gets their difference and its
// equality literal, which congruence closure then decides. Loose reals are treated alike, by their
// numerators. A zeroed Anchors is ready for use.
#pragma once

#include "theories/functions/egraph.h"
#include "theories/functions/valuation.h"

// x - y = offset, over nodes.
typedef struct {
    int x, y;
    int64_t offset;
} Tie;

typedef struct {
    IntVec chosen;   // by root: the member that gives the class its value, or NONE
    Valuation taken; // the values that a class without an anchor must avoid
    VEC(Tie) ties;
} Anchors;

void anchors_free(Anchors *anchors);

// Completes the candidate. Returns how many objections it raised; if none, the candidate agrees
// with every equality literal.
int anchors_judge(Anchors *anchors, const Egraph *graph);
