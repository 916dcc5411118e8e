// One linear row from the LP's duals or ray, which explains a bound or an infeasibility.
//
// Any multipliers give a valid row, so nothing here trusts CLP. For an exact model they are rounded
// to integers and combined in 128 bits, and the result has narrow integer coefficients.
#pragma once

#include "model/linear.h"

// sum of terms <= rhs + weight * objective holds at every point of the rows.
typedef struct {
    TermVec terms;
    double rhs;
    double weight; // 0 for a ray; else 1, or a power of two in an exact proof
    DoubleVec sums;
    VEC(__int128) exact_sums;
} Proof;

typedef struct {
    Linear *const *rows;
    const double *multipliers; // positive ones take a row's lower side
    int row_count;
    const Var *columns;  // every variable of the rows
    const double *costs; // by column; NULL for a ray
    int column_count;
    const double *root_lower; // by view: 2 * var for the variable, plus 1 for its negation
    int var_count;
    bool exact;
} ProofSource;

// Returns the work done, or -1 if the numbers are out of range.
int64_t proof_build(Proof *proof, const ProofSource *source);
void proof_free(Proof *proof);

// The least value of the terms, less rhs, under bounds given by view. A ray proves infeasibility if
// this is positive; else this over the weight is a lower bound of the objective.
double proof_excess(const Proof *proof, const double *lower);
// The right-hand side for solutions whose objective is at most `cutoff`.
double proof_rhs(const Proof *proof, double cutoff, bool exact);
