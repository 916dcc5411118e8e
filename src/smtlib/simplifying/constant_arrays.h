// What makes constant arrays constant. To the theories, K(v) is a call like any other, so facts
// must say that it holds v at each index that can reach it.
//
// If the index sort is not small, some index is never written. Arrays that stores connect agree
// there, and their element there is their *default*: a second function, which is v for K(v). It
// keeps stores from leading to one constant array from another.
#pragma once

#include "smtlib/simplifying/problem.h"
#include "smtlib/terms/signature.h"

// Appends those facts, for the terms that the problem has now. It must be the last step before
// flattening, as simplification would find them plainly true.
void constrain_constant_arrays(Exprs *exprs, const Signature *signature, Problem *problem);
