// Soft constraints, as WBO and WCNF have them: each costs its weight while it is violated.
//
// An auxiliary Boolean is 1 just if its constraint is violated, so that every solution, and not
// only the best, has the cost that the user's variables give it. The first clause or conditional
// row that mentions it defines it, as opb.h requires.
#pragma once

#include "formats/opb.h"

enum { DIGIT_LIMIT = 10000 }; // of an integer in these formats

// In each of these, `costs` is a sum of its own, which gathers the objective.

// Uses up the sum, as opb_add_constraint does.
void soft_add_constraint(Opb *opb, int relation, const Num *weight, Opb *costs);
// Reorders the literals, and may add to them.
void soft_add_clause(IntVec *literals, const Num *weight, Opb *costs);
// Makes the costs the objective. Unless `top` is NULL, they must stay below it.
void soft_finish(Opb *costs, const Num *top);
