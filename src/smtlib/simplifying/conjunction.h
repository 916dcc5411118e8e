// A conjunction from which real constants are eliminated: by an equation if there is one, and else
// in Fourier and Motzkin's way, by pairing each lower bound with each upper one.
#pragma once

#include "smtlib/terms/expr.h"

// A zeroed Conjunction is true.
typedef struct {
    IntVec parts;
    bool refuted; // it then has no parts
} Conjunction;

// Whether a formula is an inequality or an equation of reals with a short sum. A constant can be
// eliminated only if it occurs nowhere but as a term of those.
bool is_linear_atom(const Exprs *exprs, Expr formula);

// Of two comparisons of one sum, it keeps the stronger.
void conjunction_add(const Exprs *exprs, Conjunction *conjunction, Expr formula);

enum { BY_EQUATION = -2, TOO_LONG = 1 << 20 };

// How many parts more there would be without the constant, but at least -1; or one of the above.
int conjunction_growth(const Exprs *exprs, const Conjunction *conjunction, Expr constant);
// Returns a value for the constant that satisfies the old parts wherever the new ones hold.
Expr conjunction_eliminate(Exprs *exprs, Conjunction *conjunction, Expr constant);
