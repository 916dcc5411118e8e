// Simplification of whole problems, on terms. Linear reductions are left to presolve.
#pragma once

#include "base/options.h"
#include "base/stats.h"
#include "smtlib/terms/rewrite.h"

typedef struct {
    Expr constant, definition;
} Elimination;

typedef struct {
    IntVec facts;
    Expr objective; // an integer term to minimise, or ZERO_EXPR
    // A definition mentions only constants that remain, or that were eliminated after it.
    VEC(Elimination) eliminated;
} Problem;

// Afterwards no fact is a conjunction or true, and if one is false it is the only one.
void simplify(Exprs *exprs, Problem *problem, const Options *options, Stats *stats);
void problem_clear(Problem *problem);

// For the steps. Each of those returns how many changes it made.
bool problem_has(const Exprs *exprs, const Problem *problem, int flag);
void rewrite_problem(Rewriter *rewriter, Problem *problem); // and frees the rewriter

int recover_ites(Exprs *exprs, Problem *problem); // recover.c
int lift_ites(Exprs *exprs, Problem *problem);    // lift.c
int factor_ites(Exprs *exprs, Problem *problem);  // factor.c
