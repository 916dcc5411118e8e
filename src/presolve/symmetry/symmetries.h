// Permutations of the private columns that map the problem onto itself, and the order of solutions
// that tells which of several symmetric ones to keep.
//
// Columns are ranked, integers first. Of all the images of a solution, the lexicographically
// greatest by that ranking is at least its own image under any one symmetry, so the problem may be
// confined to the solutions of which that is true.
#pragma once

#include "model/solution.h"

// The image of a solution has at `to` the value that the solution has at `from`.
typedef struct {
    Var to, from;
    int rank; // of `to`
} Transfer;

typedef struct {
    int start, size; // in `transfers`: the columns that it moves, by rank
    int compared;    // a row or an ordering compares this many of them
    bool ordered;    // an ordering does
} Symmetry;

typedef struct {
    VEC(Symmetry) list;
    VEC(Transfer) transfers;
} Symmetries;

// Whether equal columns before it make this one equal too, as the second half of an exchange.
bool transfer_is_settled(const Transfer *transfers, int index);

// Replaces the solution by an image that no symmetry makes greater in the compared columns.
void symmetries_arrange(const Symmetries *symmetries, Solution *solution);
void symmetries_free(Symmetries *symmetries);
