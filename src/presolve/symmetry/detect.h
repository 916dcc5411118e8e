// Finds symmetries by isolating vertices and refining. One path of isolated vertices, the base,
// leads to a partition of single vertices. Any other path with the same traces suggests a
// permutation, which is then verified entry by entry. The base comes first in the ranking.
#pragma once

#include "presolve/problem.h"

// For each integer column of the base, from the last to the first, it looks for symmetries that fix
// the earlier ones and put another column in its place. It gives up after `patience` work without
// finding one, or `most` in all.
void detect_symmetries(Problem *p, int64_t patience, int64_t most, Symmetries *found);
