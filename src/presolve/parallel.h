// Finds lines, rows or columns alike, that are multiples of one another.
#pragma once

#include "base/table.h"
#include "presolve/problem.h"

// Holds one line of each direction that it has met.
typedef struct {
    Table table;
    double *dense; // all 0 between calls
} Directions;

Directions directions_create(int index_count);
void directions_free(Directions *directions);

// Equal for parallel lines, but for rare accidents of rounding. The line is not empty.
uint32_t direction_hash(Problem *p, const Line *line);

// The factor f with b = f * a, or 0 if there is none. In an exact model it must be an integer.
double parallel_factor(Problem *p, Directions *directions, const Line *a, const Line *b);
