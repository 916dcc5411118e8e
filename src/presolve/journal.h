// How a solution crosses the reductions, in either direction. Every crossing is made of one kind
// of step, the Move. Variables keep the numbers that they have in the original model.
#pragma once

#include "model/solution.h"

// Moves `var` as little as makes lower <= coef * var + sum <= upper, where the sum is taken
// beforehand and may itself mention `var`. Equal sides therefore assign. After several moves of one
// variable it lies in all their intervals, if those have a point in common.
typedef struct {
    Var var;
    bool integer;
    float tolerance; // of the sides, for an integer
    double coef, lower, upper;
    int start, size; // of the sum, in the journal's terms
} Move;

typedef struct {
    VEC(Move) moves;
    TermVec terms;
} Journal;

void journal_add(Journal *journal, Move move, const Term *terms, int size);
void journal_apply(const Journal *journal, int index, Solution *solution);
void journal_free(Journal *journal);
