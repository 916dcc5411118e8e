// Lists of things to be taken in order: items, rows, literals or cuts, each named by an index.
#pragma once

#include "base/vec.h"

typedef struct {
    int index;
    double key, weight;
} Ranked;

typedef VEC(Ranked) RankedVec;

// By rising key; among equals the heavier first, and then by index.
void ranked_sort(RankedVec *ranked);
