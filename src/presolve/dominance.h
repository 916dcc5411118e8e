// What follows when one column can stand in for another.
#pragma once

#include "presolve/problem.h"

// sign * x, for a column x.
typedef struct {
    Var var;
    int sign;
} Signed;

// Given that lowering the loser by 1 while raising the winner by `rate` harms neither a row nor the
// objective, fixes the loser at its least value if the winner has the room. Both are private.
bool fix_if_replaceable(Problem *p, Signed loser, Signed winner, double rate);
