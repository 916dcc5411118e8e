// The facts and the objective of one solve, as the steps of simplification change them.
#pragma once

#include "smtlib/terms/rewrite.h"

typedef struct {
    Expr constant, definition;
} Elimination;

typedef struct {
    IntVec facts;
    Expr objective; // an arithmetic term to minimise, or ZERO_EXPR
    // A definition mentions only constants that remain, or that were eliminated after it.
    VEC(Elimination) eliminated;
} Problem;

void problem_clear(Problem *problem);

// For the steps.
bool problem_has(const Exprs *exprs, const Problem *problem, int flag);
void rewrite_problem(Rewriter *rewriter, Problem *problem); // and frees the rewriter
