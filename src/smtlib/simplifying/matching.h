// The pigeonhole principle. Each pigeon must take one of its choices, and some pairs of choices
// exclude each other. Choices that all exclude each other are a hole, which has room for one.
// A zeroed Loft is empty.
#pragma once

#include "base/vec.h"
#include "base/watch.h"

typedef struct {
    int start, size; // in `choices`
} Pigeon;

typedef struct {
    int choice_count;
    VEC(Pigeon) pigeons;
    IntVec choices;
    IntVec exclusions; // choices, two by two
} Loft;

void loft_free(Loft *loft);
// True only if the pigeons cannot all choose. It may miss that, as it finds the holes greedily and
// does work in proportion to the loft's size.
bool loft_is_overfull(Loft *loft, Watch *watch);
