// A sparse matrix in single precision, laid out for products with vector instructions.
//
// Its lines are sorted by length and cut into slices of LANES. A slice is padded to its longest
// line and stored across the lines, so that each lane adds up one line, in the same order on any
// machine.
#pragma once

#include "lp/lu/sparse.h"

enum { LANES = 8 };

typedef struct {
    int slices;
    int *start; // by slice, in groups of LANES entries
    int *index;
    float *value;
} Sliced;

static inline int padded(int count) {
    return (count + LANES - 1) / LANES * LANES;
}

// Where each line will stand. The caller frees it.
int *sliced_places(const Sparse *lines, int count);
// The lines go to `places`, and their indices are renamed by `crossing_places`.
Sliced sliced_create(const Sparse *lines, int count, const int *places, const int *crossing_places);
void sliced_free(Sliced *sliced);
// One sum for each line, and zeros up to the end of the last slice.
void sliced_multiply(const Sliced *sliced, const float *x, float *sums);
