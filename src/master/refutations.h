// Recent conflicts over a few of a node's differences. Any other node that implies all of one needs
// no search (the paper's Drop). A zeroed Refutations is empty.
#pragma once

#include "wire/encoding.h"

enum { REFUTATIONS_KEPT = 64, LONGEST_REFUTATION = 8 };

typedef struct {
    Difference differences[LONGEST_REFUTATION];
    int size;
    uint64_t signature; // a bit for each difference, for a quick no
} Refutation;

typedef struct {
    VEC(Refutation) kept;
    int oldest;
    DifferenceVec scratch;
} Refutations;

void refutations_free(Refutations *refutations);
void refutations_add(Refutations *refutations, const DifferenceVec *refuted);
bool refutations_cover(Refutations *refutations, const PackedNode *node);
